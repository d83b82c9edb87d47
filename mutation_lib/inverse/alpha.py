"""The rules that choose Tikhonov's α. Each judges the fits at every one of `ALPHAS`, and returns an index.

The rules are described in notebooks/choosing_alpha.py, "Four rules". Below, r_α = K(m_α) − d is the residual of the fit
at α, σ is the standard deviation of each field's noise, and N is the number of data.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .linearised import Linearised, Point

ALPHAS = np.array([float(f"1e-{power}") for power in range(1, 13)])  # the paper's
MOROZOV_SLACK = 1.01  # the textbook's τ: any number a little over 1
DEVIATIONS = 2  # of the χ² that noise lets a law remove: chance exceeds this about one time in 25
DISCRETISATION = 0.03  # as a share of the law's signal: about the error of a coarse grid, or of the law's mesh
TINY = 1e-300  # keeps a logarithm or a quotient finite


class Candidates(NamedTuple):
    """The fits at each α, which is the first axis of the first three arrays.

    `residuals` is indexed [α, snapshot, field, x, y], `m` [α, unknown], and the degrees of freedom `dof` [α]. `sigma`
    is indexed [snapshot, field]. `without_law` is the residual that a law of 0 would leave.
    """

    residuals: Array
    m: Array
    dof: Array
    sigma: Array
    without_law: Array

    @classmethod
    def linearised(cls, linear: Linearised, point: Point, sigma: Array) -> "Candidates":
        """Predict the fits from one Jacobian, without solving the model again.

        At the point m₀ with the residual r, and with the singular values s_k of R,

            m_α = argmin over m ≥ 0 of ‖Rm − y‖² + α‖m‖²,   r_α = r + J(m_α − m₀),   dof = Σ s_k²/(s_k² + α).
        """
        y, J, identity = linear.target(point), linear.J, np.eye(len(point.m))
        m = np.array([linear.solve(y, np.sqrt(alpha) * identity) for alpha in ALPHAS])
        steps = np.vstack([m, np.zeros_like(point.m)]) - point.m  # to each fit, and then to a law of 0
        changes = steps[:, J.visited].astype(J.rows.dtype) @ J.rows
        residuals = point.residual + changes.reshape(-1, *point.residual.shape)
        power = np.linalg.svd(linear.R, compute_uv=False) ** 2
        dof = (power / (power + ALPHAS[:, None])).sum(axis=1)
        return cls(residuals[:-1], m, dof, sigma, residuals[-1])

    @property
    def squares(self) -> Array:
        """‖K(m) − data‖² at each α."""
        return np.nansum(self.residuals**2, axis=(1, 2, 3, 4))

    @property
    def counts(self) -> Array:
        """The number of measured nodes in each snapshot and field."""
        return np.isfinite(self.residuals[0]).sum(axis=(-2, -1))


def chi_squared(residual: Array, sigma: Array) -> Array:
    """Return χ² = Σ (r/σ)²/N, which is about 1 for pure noise.

    `residual` is indexed [..., snapshot, field, x, y] and `sigma` [snapshot, field]. Any leading axes are kept.
    """
    return np.nanmean((residual / sigma[..., None, None]) ** 2, axis=(-4, -3, -2, -1))


def most_from_noise(count: int) -> float:
    """Return τ² = 1 + 3√(2/N), the `chi_squared` that pure noise keeps below, to three standard deviations."""
    return 1 + 3 * float(np.sqrt(2 / count))


def _discrepancy(fits: Candidates) -> np.intp:
    """The largest α with χ² ≤ χ²₀ + (p + 2√(2p))/N + min(DISCRETISATION²·S, √(2/N)) + (χ²₀ − τ²)⁺.

    χ²₀ is the least χ² over N data, p the most degrees of freedom, and S what a law can remove from χ². The rule is
    derived in notebooks/choosing_alpha.py, "The weighted discrepancy principle".
    """
    size, count, p = chi_squared(fits.residuals, fits.sigma), fits.counts.sum(), fits.dof.max()
    by_chance = (p + DEVIATIONS * np.sqrt(2 * p)) / count
    # The scatter of χ² can hide an error of the grid or the mesh, but such an error is small beside the law's signal.
    signal = max(chi_squared(fits.without_law, fits.sigma) - size.min(), 0)
    hidden = min(DISCRETISATION**2 * signal, np.sqrt(2 / count))
    # What no α removes is the mesh's error or the model's. Like noise, it must not be fitted closely.
    unexplained = max(size.min() - most_from_noise(count), 0)
    return np.argmax(size <= size.min() + by_chance + hidden + unexplained)


def _morozov(fits: Candidates) -> np.intp:
    """The largest α with ‖r_α‖ ≤ τ·max(‖noise‖, the least ‖r_α‖), where τ = MOROZOV_SLACK and ‖noise‖² = Σ σ²."""
    size = np.sqrt(fits.squares / (fits.counts * fits.sigma**2).sum())
    return np.argmax(size <= MOROZOV_SLACK * max(size.min(), 1))


def _lcurve(fits: Candidates) -> np.intp:
    """The corner of the curve (log ‖r_α‖², log ‖m_α‖²): the least sum of the two, once each is scaled to range 1."""
    curve = np.log(np.array([fits.squares, (fits.m**2).sum(axis=1)]) + TINY)
    return np.argmin((curve / (np.ptp(curve, axis=1, keepdims=True) + TINY)).sum(axis=0))


def _gcv(fits: Candidates) -> np.intp:
    """Generalised cross-validation: the α that minimises ‖r_α‖²/(N − dof)²."""
    return np.argmin(fits.squares / (fits.counts.sum() - fits.dof) ** 2)


RULES: dict[str, Callable[[Candidates], np.intp]] = {
    "discrepancy": _discrepancy,
    "morozov": _morozov,
    "lcurve": _lcurve,
    "gcv": _gcv,
}


def pick(rule: str, fits: Candidates) -> float:
    """Return the α that a rule picks."""
    return float(ALPHAS[RULES[rule](fits)])
