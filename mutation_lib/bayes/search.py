"""Minimising with weights that come from the residual, and leaving the false minima that such weights can make."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..checks import Array
from ..forward.noise import Noise
from ..inverse.gauss_newton import Minimum, minimise
from ..inverse.linearised import Linearised
from ..inverse.problem import Problem
from .posterior import Weighted

Method = TypeVar("Method", bound=Weighted)

POOR = 2.0  # χ² for each datum, beyond which a fit is not within its noise
WORTH_A_TRY = 0.5  # of that χ²: the share that the unknowns must be predicted to remove


def search(
    problem: Problem,
    kind: type[Method],
    noise: float | Noise | None,
    first: Array | None,
    tick: Callable[[], object],
    limit: int,
) -> tuple[Method, Minimum]:
    """Minimise by a method of this kind, and return it with its minimum.

    A field that fits badly loses its weight, and then nothing pulls the fit towards it. So a poor fit is tried again
    without that allowance, and the new one is kept if it comes down to the noise.
    """
    method, strict = kind(problem, noise), kind(problem, noise, allows_structure=False)
    found = minimise(problem, method, first, tick, limit)
    norm, poor = strict.norm(found.point), POOR * np.isfinite(problem.measured).sum()
    if not found.converged or (misfit := norm.square(found.point.residual)) < poor:
        return method, found
    linear = Linearised(found.objective.J, norm)
    if np.sum((linear.target(found.point) - linear.R @ found.point.m) ** 2) < WORTH_A_TRY * misfit:
        return method, found
    better = minimise(problem, strict, found.point.m, tick, limit)
    if better.objective.linear.norm.square(better.point.residual) > poor:
        return method, found
    method = kind(problem, noise)
    return method, minimise(problem, method, better.point.m, tick, limit)
