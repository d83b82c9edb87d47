"""Allowing for the grid's error in the weights of the data."""

import numpy as np

from ..checks import Array
from ..inverse.linearised import Norm
from ..residuals.structure import PATCH, blur

# Of the grid's estimated error: the part that does not follow the estimate's pattern. Adhesion's fronts leave more.
GRID_REST = {"local": 0.1, "nonlocal": 0.2}
GRID_FACTOR = 2  # the most that the pattern is scaled by to explain a residual: two deviations


def beyond_the_grid(residual: Array, grid_error: Array) -> Array:
    """Return the residual, less the multiple of the grid's error that explains most of it."""
    size = np.sum(np.isfinite(residual) * grid_error**2, axis=(-2, -1), keepdims=True)
    overlap = np.nansum(residual * grid_error, axis=(-2, -1), keepdims=True)
    factor = np.divide(overlap, size, out=np.zeros_like(size), where=size > 0)
    return residual - np.clip(factor, -GRID_FACTOR, GRID_FACTOR) * grid_error


def error_norm(variance: Array, grid_error: Array, measured: Array, transport: str) -> Norm:
    """Return the norm for errors of the given variance, and for the grid's error.

    The grid's error is its estimate times an unknown N(0, 1) factor, and a rest in proportion to its local size.
    """
    weight = measured / (variance + PATCH * blur((GRID_REST[transport] * grid_error) ** 2))
    strength = (weight * grid_error**2).sum(axis=(-2, -1), keepdims=True)
    return Norm(weight, weight * grid_error / np.sqrt(1 + strength))
