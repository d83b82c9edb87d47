"""The ground between the two readings: how the errors change with the time of the snapshot."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from mutation_lib import checks
from mutation_lib.fitting import scores
from mutation_lib.forward import laws
from mutation_lib.forward.snapshot import add_noise
from mutation_lib.forward.solver import simulate
from mutation_lib.inverse.basis import CASES

from .readings import Reading
from .refits import quiet_fit


def clock_map(
    readings: Sequence[Reading],
    times: Sequence[float],
    kappas: Sequence[float],
    cases: Sequence[str] = CASES,
    noise: float = 0.01,
    alpha: float | None = None,
    seed: int = 0,
    n: int = 65,
) -> pd.DataFrame:
    """Fit one snapshot for every clock, case, κ and T, and return a row of errors for each.

    Of a reading only the name and the model, with its switch, are used. The law of case (i) has no κ.
    """
    cases = [checks.choice("case", case, CASES) for case in cases]
    times = [checks.number("T", T, above=0) for T in times]
    kappas = [checks.number("kappa", kappa, above=0) for kappa in kappas]
    rows = []
    for reading, case, T in product(readings, cases, times):
        model = reading.model
        for kappa in [np.nan] if case == "i" else kappas:
            law = laws.linear_law(model.delta_0) if case == "i" else laws.bump_law(model.delta_0, kappa)
            truth = simulate(model, law, T, n)
            fit = quiet_fit(model, add_noise(truth.snapshot, noise, seed), case, noise, alpha=alpha)
            errors = {"box error": scores.box_error(fit.law, truth), "cell error": scores.cell_error(fit.law, truth)}
            row = {"clock": reading.name, "case": case, "kappa": kappa, "T": T, "α": fit.alpha}
            rows.append(row | errors | {"converged": fit.converged})
    return pd.DataFrame(rows)
