"""The same data fitted again, with one of our choices changed."""

from dataclasses import replace
from typing import Any

import numpy as np

from mutation_lib.bayes.constants import with_values
from mutation_lib.fitting.fit import Fit
from mutation_lib.fitting.fitted import quietly
from mutation_lib.fitting.reconstruction import reconstruct
from mutation_lib.forward.model import Model
from mutation_lib.forward.snapshot import Snapshot
from mutation_lib.inverse.alpha import ALPHAS, RULES, Candidates, pick
from mutation_lib.inverse.problem import Problem
from mutation_lib.inverse.units import Units


def quiet_fit(*args: Any, **options: Any) -> Fit:
    """`reconstruct` without its warnings, for a table that reports the same facts."""
    with quietly():
        return reconstruct(*args, **options)


def refit(fit: Fit, **changes: Any) -> Fit:
    """Repeat a fit with some arguments of `reconstruct` changed."""
    kept: tuple[str, ...] = ("model", "data", "case", "noise", "method", "alpha", "d_eta", "dt", "stop", "through_zero")
    kept += ("scheme", "penalty", "weighted")
    options = {name: getattr(fit, name) for name in kept} | {"measured_initial": fit.initial_error is not None}
    if fit.constants and changes.get("method", fit.method) == "bayes" and "unknown" not in changes:
        guesses = {name: found.guess for name, found in fit.constants.items()}
        options["model"] = with_values(fit.model, guesses)[0]
        options["unknown"] = {name: found.deviation for name, found in fit.constants.items()}
    return quiet_fit(**options | changes)


def resumed(fit: Fit, **changes: Any) -> Fit:
    """`refit`, starting from the fit to save time. An early stop depends on the start, so it takes the paper's."""
    return refit(fit, start=fit if fit.stop == "minimum" else None, **changes)


def at_our_alpha(fit: Fit) -> Fit:
    """Repeat a Tikhonov fit with α chosen by our rule."""
    return refit(fit, alpha=None, stop="minimum")


def without_ecm(fit: Fit) -> Fit:
    """Repeat a Tikhonov fit at its α, with the measured v left out of the misfit."""
    drop_v = np.array([1, 1, np.nan])[:, None, None]
    return resumed(fit, data=[replace(each, fields=each.fields * drop_v) for each in fit.data])


def ladder(model: Model, data: Snapshot, case: str, noise: float) -> dict[float, Fit]:
    """Fit at every α from 1e-1 to 1e-12, each fit starting from the one before."""
    fits: dict[float, Fit] = {}
    previous = None
    for alpha in (Units.of(model, case).alpha * ALPHAS).tolist():
        previous = fits[alpha] = quiet_fit(model, data, case, noise, alpha=alpha, start=previous)
    return fits


def rule_picks(fits: dict[float, Fit]) -> dict[str, float]:
    """Return the α that each rule picks from a `ladder`."""
    rungs = list(fits.values())
    residuals = np.array([fit.residual for fit in rungs])
    m = np.array([fit.m for fit in rungs])
    dof = np.array([fit.identifiability.dof for fit in rungs])
    problem = Problem(rungs[0].model, rungs[0].data, rungs[0].basis, rungs[0].dt, scheme=rungs[0].scheme)
    without_law = problem.predict(np.zeros(problem.size)) - problem.measured
    candidates = Candidates(residuals, m, dof, rungs[0].sigma, without_law, np.array(list(fits)))
    return {rule: pick(rule, candidates) for rule in RULES}
