"""A synthetic scratch assay, as the tables of cells that a laboratory would export."""

from pathlib import Path

import numpy as np
import pandas as pd

from mutation_lib.forward import grid
from mutation_lib.forward.laws import linear_law
from mutation_lib.forward.model import Model
from mutation_lib.forward.solver import simulate

NODES = 129  # of the true run: far finer than a fit's grid
BANKS = (0.15, 0.1, 0.0)  # of K_c: the red cells, the green ones and the matrix on either side of the scratch
HALF_WIDTH, EDGE = 0.25, 0.02  # of the scratch and of its edge, as shares of the side


def scratch_assay(model: Model, rate: float, T: float, cell_area: float, seed: int, folder: Path) -> list[Path]:
    """Write the cells at the times 0 and T as two files in a folder. At full density each has `cell_area`.

    Cells are scattered at random by the model's densities, anew for each time.
    """
    x, _ = grid.coordinates(NODES, 1)
    initial = np.multiply.outer(BANKS, model.K_c * (1 + np.tanh((abs(x - 0.5) - HALF_WIDTH) / EDGE)) / 2)
    run = simulate(model, linear_law(rate), T, initial=initial, scheme="chebyshev", frames=2)
    random, dx = np.random.default_rng(seed), model.L / (NODES - 1)
    paths = [folder / "start.csv", folder / "end.csv"]
    for path, state in zip(paths, run.states, strict=True):
        expected = state[:2].clip(0) * grid.trapezoid_weights(NODES) * dx**2 / cell_area
        counts = random.poisson(expected)
        field, i, j = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0).T
        cells = pd.DataFrame({"x": i * dx, "y": j * dx, "type": np.array(["red", "green"])[field]})
        cells.sample(frac=1, random_state=random).to_csv(path, index=False)
    return paths
