"""A user's own reaction terms, in NumPy: their values, their slopes, and how fast they act."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..checks import FIELDS, Array
from . import reference
from .formula import Formula
from .laws import NEAR_ZERO
from .model import Model

DIFFERENCE_STEP = 1e-8  # of K_c, for slopes: the square root of round-off, which makes their error least
SECANT_STEP = 0.01  # of the densities' range, for rates: wide, so that a root or a logarithm at 0 gives a finite one
DENSITY_SAMPLES = 4  # of each field, at which the rates are judged
TIME_SAMPLES = 501  # likewise, of a formula that holds t. A pulse that falls between them is missed

_parsed = lru_cache(maxsize=64)(Formula)


class Reactions:
    """The reaction terms of a model that has formulas. A state is indexed [field, …]."""

    def __init__(self, model: Model) -> None:
        self.model, self.constants = model, model.constants
        self.formulas = {FIELDS.index(field): _parsed(text) for field, text in model.reactions.items()}

    def _as_written(self, u: Array, t: ArrayLike) -> Array:
        names = dict(zip(FIELDS, u, strict=True), t=t, **self.constants)
        with np.errstate(all="ignore"):
            terms = reference.reactions(self.model, u)
            for f, formula in self.formulas.items():
                terms[f] = formula.value(names)
        return terms

    def __call__(self, u: Array, t: ArrayLike) -> Array:
        """Return the terms. Where a density of 0 or just below leaves one undefined, it takes its limit at 0."""
        terms = self._as_written(u, t)
        if not (finite := np.isfinite(terms)).all():
            terms = np.where(finite, terms, self._as_written(np.maximum(u, NEAR_ZERO), t))
        return terms

    def slopes(self, u: Array, t: float) -> Array:
        """Return the derivative of each term (first axis) by each field (second), at states indexed [field, node]."""
        step = DIFFERENCE_STEP * self.model.K_c
        terms = self(_with_steps(u, step), t)
        return (terms[:, 1:] - terms[:, :1]) / step

    def rates(self, top: float, start: float, stop: float) -> tuple[Array, Array]:
        """Return the fastest rate of each term, and of its difference from the paper's, at densities up to `top`."""
        lattice = np.linspace(0, top, DENSITY_SAMPLES)[np.indices([DENSITY_SAMPLES] * 3).reshape(3, -1)]
        timed = stop > start and any(formula.uses("t") for formula in self.formulas.values())
        times = np.linspace(start, stop, TIME_SAMPLES if timed else 1)
        states = np.repeat(_with_steps(lattice, SECANT_STEP * top)[..., None], len(times), axis=-1)
        own = np.ma.masked_invalid(self(states, times))  # [term, step, state, time]

        def fastest(terms: Array) -> Array:
            by_density = abs(terms[:, 1:] - terms[:, :1]).sum(axis=1).max(axis=(1, 2)) / (SECANT_STEP * top)
            return np.ma.filled(by_density, 0)

        by_time = np.zeros(len(FIELDS))
        if timed:  # the steps must also follow a term's own changes in time
            change, size = abs(np.diff(own)).max(axis=(1, 2, 3)), abs(own).max(axis=(1, 2, 3))
            by_time = np.ma.filled(change / size, 0) / (times[1] - times[0])
        return fastest(own) + by_time, fastest(own - reference.reactions(self.model, states)) + by_time


def _with_steps(u: Array, step: float) -> Array:
    """Return states indexed [field, k, node]: as they are at k = 0, and then with each field in turn raised."""
    return u[:, None] + step * np.eye(len(FIELDS), len(FIELDS) + 1, 1)[..., None]
