"""A smooth Gaussian prior on the per-cell rate r = Q/c1, and the choice of its scales from the data.

See book/bayes.md, "The prior for the law" and book/bayes.md, "Letting the data choose the scales". The data enter as
the linear model y = Rm + noise of unit variance, from `Linearised`. R has the shape (rank, unknowns) and y (rank,). The
prior is m ~ N(0, F Fᵀ), where F has the shape (unknowns, unknowns).
"""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..checks import Array
from ..inverse.basis import Basis
from ..inverse.identifiability import matern
from ..inverse.linearised import Linearised, Point, inverse_root
from .splines import quadratic_splines

# Equally likely beforehand. The cap on the lengths makes the uncertainty grow with distance from the data.
LENGTHS = (0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.6, 2.4, 3.5)
# Rates, in the unit of time of `JointProblem`. Over the experiment, a cell mutates from about 0.001 to 150 times.
SIZES = 10 * 0.0003 ** (np.arange(27, -1, -1) / 18)
NEGLIGIBLE = 0.1  # of the noise: a direction that even the largest prior moves less is noise under any
MOST_SCALES, LEAST_ODDS = 60, 1e-4  # the rest add nothing to an average, and each costs a factorisation


class Scales(NamedTuple):
    """The prior's standard deviation of r, and its correlation lengths in stretched c1 and in v, as shares of K_c."""

    size: float
    length_c1: float
    length_v: float


VAGUE = Scales(0.3, 0.33, 0.33)  # for use before any data


@cache
def _root(count: int, length: float) -> Array:
    """Return B⁻¹·cholesky(M), of shape (count, count): the factor of F along one axis.

    B holds the splines' values at their centres, and M the Matérn correlation between those centres.
    """
    centres = quadratic_splines(np.zeros(1), count)[1]
    return np.linalg.solve(quadratic_splines(centres, count)[0], np.linalg.cholesky(matern(centres, length)))


def root(basis: Basis, scales: Scales) -> Array:
    """Return F = size·F_c1 ⊗ F_v, such that F Fᵀ is the covariance of the spline that interpolates the prior's r."""
    return scales.size * np.kron(_root(basis.shape[0], scales.length_c1), _root(basis.shape[1], scales.length_v))


def mesh_variance(basis: Basis, scales: Scales) -> float:
    """Return Σ (h²r''/8)² over the axes, a margin for the variance of the part of r that the splines cannot represent.

    h²r''/8 is the error of linear interpolation, which usually exceeds that of a quadratic spline.
    The knots are h = 1/(count − 2) apart, and under the prior r'' has the standard deviation 5·size/length². See
    book/bayes.md, "What the interval includes".
    """
    pairs = zip(basis.shape, scales[1:], strict=True)
    return sum((5 * scales.size / (8 * ((count - 2) * length) ** 2)) ** 2 for count, length in pairs if count > 1)


def bends(basis: Basis, m: Array) -> float:
    """Return the same margin, as a standard deviation, from the largest second differences of a law's own unknowns."""
    by_axes = m.reshape(basis.shape)
    squares = [np.max(np.diff(by_axes, 2, axis) ** 2) for axis, count in enumerate(basis.shape) if count > 1]
    return float(np.sqrt(sum(squares))) / 8


def posterior(F: Array, R: Array, y: Array) -> tuple[Array, Array]:
    """Return the posterior's mean C·Rᵀy and its covariance C = F(GᵀG + I)⁻¹Fᵀ, where G = RF.

    C equals (RᵀR + (F Fᵀ)⁻¹)⁻¹, but this form also holds if F is singular. See book/bayes.md, "Many unknowns".
    """
    G = R @ F
    factor = F @ inverse_root(np.vstack([G, np.eye(F.shape[1])]))
    return factor @ (factor.T @ (R.T @ y)), factor @ factor.T


def spread_about(centre: Array, F: Array, R: Array, y: Array) -> Array:
    """Return C + (μ − centre)(μ − centre)ᵀ, where the prior's root F gives the posterior N(μ, C)."""
    mean, covariance = posterior(F, R, y)
    return covariance + np.outer(mean - centre, mean - centre)


def law_alone(R: Array, y: Array, free: int) -> tuple[Array, Array]:
    """Return R and y for the law's unknowns. The last `free` ones, the constants', then count as more noise.

    With R = (R_m, R_z) and z ~ N(0, I), that noise has the covariance I + R_z R_zᵀ. The results are W·R_m and W·y,
    where W = (I + R_z R_zᵀ)^(−1/2) = I − U·diag(1 − 1/√(1 + s²))·Uᵀ, from the singular values s and vectors U of R_z.
    """
    of_law, of_constants = np.split(R, [R.shape[1] - free], axis=1)
    directions, strength, _ = np.linalg.svd(of_constants, full_matrices=False)
    whiten = np.eye(len(R)) - (directions * (1 - 1 / np.hypot(1, strength))) @ directions.T
    return whiten @ of_law, whiten @ y


def constants_alone(R: Array, free: int) -> Array:
    """Return (R_zᵀR_z + I)⁻¹, of shape (free, free): the covariance of the constants' z if the law were known."""
    of_constants = R[:, R.shape[1] - free :]
    return np.linalg.inv(of_constants.T @ of_constants + np.eye(free))


def _choices(basis: Basis) -> list[tuple[float, ...]]:
    """Return the lengths to choose from along each axis. An axis that the case lacks has a token one."""
    return [LENGTHS if count > 1 else (1.0,) for count in basis.shape]


def log_odds(G: Array, y: Array, size: Array | float = 1) -> Array:
    """Return log p(y) under a prior whose root is size·F, less what it would be for m = 0. Here G = RF.

    Let GGᵀ have the eigenvalues λ_k and vectors u_k. The component u_k·y has the variance C_k = 1 + size²·λ_k, so the
    result is (yᵀy − Σ (log C_k + (u_k·y)²/C_k))/2. It has the shape of `size`.
    """
    power, directions = np.linalg.eigh(G @ G.T)
    variance = 1 + np.multiply.outer(np.square(size), np.maximum(power, 0))
    return (y @ y - (np.log(variance) + (directions.T @ y) ** 2 / variance).sum(axis=-1)) / 2


def _by_size(basis: Basis, R: Array, y: Array, lengths: tuple[float, ...]) -> Array:
    """Return the `log_odds` for each of SIZES, at the given correlation lengths."""
    along_c1, along_v = map(_root, basis.shape, lengths)
    G = (along_c1.T @ R.reshape(len(R), *basis.shape) @ along_v).reshape(R.shape)  # R @ root, one axis at a time
    return log_odds(G, y, SIZES)


def _evidence(basis: Basis, R: Array, y: Array, near: Scales | None = None) -> list[tuple[float, Scales]]:
    """Return pairs of a log evidence and its scales, for those scales that are not negligible.

    The search moves over the table of lengths, always trying the neighbours of the best pair not yet explored. It stops
    when that pair is less than LEAST_ODDS times as likely as the best. Given scales that are `near` the best, it starts
    from those and stops at the maximum.
    """
    left, strength, right = np.linalg.svd(R, full_matrices=False)
    kept = strength * SIZES[-1] > NEGLIGIBLE
    R_kept, y_kept = strength[kept, None] * right[kept], left[:, kept].T @ y
    choices = _choices(basis)
    tried: dict[tuple[float, ...], Array] = {}
    middle = tuple(options[len(options) // 2] for options in choices)
    unexplored: list[tuple[float, ...]] = [near[1:] if near else middle]
    least_odds = 1 if near else LEAST_ODDS
    tried[unexplored[0]] = _by_size(basis, R_kept, y_kept, unexplored[0])
    while unexplored:
        unexplored.remove(here := max(unexplored, key=lambda lengths: tried[lengths].max()))
        if tried[here].max() < max(map(np.max, tried.values())) + np.log(least_odds):
            break
        places = map(tuple.index, choices, here)
        for lengths in product(*(options[max(k - 1, 0) : k + 2] for options, k in zip(choices, places, strict=True))):
            if lengths not in tried:
                tried[lengths] = _by_size(basis, R_kept, y_kept, lengths)
                unexplored.append(lengths)
    return [
        (evidence, Scales(float(size), *lengths))
        for lengths, by_size in tried.items()
        for evidence, size in zip(by_size, SIZES, strict=True)
    ]


def weigh_scales(basis: Basis, R: Array, y: Array, near: Scales | None = None) -> list[tuple[float, Scales]]:
    """Return the likely scales with their probabilities given y = Rm + unit noise, the likeliest first.

    The scales are equally likely beforehand, so each probability is proportional to the evidence p(y | scales).
    """
    # The data cannot tell smaller sizes from 0. Such a prior would give an interval narrower than they can justify.
    least = 1 / max(np.linalg.norm(R.sum(axis=1)), 1 / SIZES[-2])
    resolved = [pair for pair in _evidence(basis, R, y, near) if pair[1].size >= least]
    found = sorted(resolved, key=lambda pair: -pair[0])[:MOST_SCALES]
    odds = np.exp([e - found[0][0] for e, _ in found])
    return [(odd / odds.sum(), scales) for odd, (_, scales) in zip(odds, found, strict=True) if odd > LEAST_ODDS]


def log_evidence(basis: Basis, linear: Linearised, point: Point) -> float:
    """Return the log probability of the data, averaged over laws, scales and constants.

        log p(d) = log mean over scales of p(y | scales) − ½ log det(I + R_zᵀR_z) − ½·unreached + a constant.

    Here y is from `law_alone`, and `unreached` is the part of the misfit that no change of the unknowns can remove. The
    constant depends only on the norm, so cases can be compared if they share one.
    """
    R, y = law_alone(linear.R, linear.target(point), linear.J.free)
    by_scales = [evidence for evidence, _ in _evidence(basis, R, y)]
    of_law = logsumexp(by_scales) - np.log(len(SIZES) * math.prod(map(len, _choices(basis)))) - y @ y / 2
    of_constants = np.linalg.slogdet(constants_alone(linear.R, linear.J.free))[1] / 2
    # The part of the misfit that no change of the unknowns can reach.
    unreached = linear.norm.square(point.residual) - np.sum((linear.target(point) - linear.R @ point.m) ** 2)
    return float(of_law + of_constants - unreached / 2)
