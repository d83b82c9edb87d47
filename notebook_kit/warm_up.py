"""Fill Numba's and Matplotlib's caches: `python -m notebook_kit.warm_up`.

Notebooks that start together on a cold cache would each compile the same kernels, and Matplotlib would print a
notice into one of them.
"""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor

import mutation_lib as ml
from mutation_lib import plots
from mutation_lib.inverse.problem import Fidelity, Problem

TRANSPORTS = ("local", "nonlocal")  # their kernels differ, so they compile side by side


def exercise_kernels(transport: str) -> None:
    """Make small fits that reach the compiled functions which the notebooks use."""
    warnings.simplefilter("ignore")  # no one reads these fits
    model = ml.Model(transport=transport, R=0.5)
    run = ml.simulate(model, ml.linear_law(), T=0.1, n=33)
    fit = ml.reconstruct(model, run.snapshot, "i", alpha=1e-3, progress=False)
    if transport == "local":  # fits to exact data may take their Jacobians in double precision
        Problem(model, [run.snapshot], fit.basis).jacobian(fit.m, Fidelity.EXACT)
    plots.film(run)


def main() -> None:
    with ProcessPoolExecutor(len(TRANSPORTS), multiprocessing.get_context("spawn")) as pool:
        list(pool.map(exercise_kernels, TRANSPORTS))


if __name__ == "__main__":
    main()
