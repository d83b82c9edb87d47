"""The Bayesian method: weight each residual by its error, use priors, and keep the posterior's covariance.

With the covariance Σ of the errors and Γ of the prior, twice the negative log posterior is

    Φ(x) = (K(x) − d)ᵀΣ⁻¹(K(x) − d) + xᵀΓ⁻¹x.

This is derived in book/bayes.md, "Many unknowns". The minimiser takes Σ⁻¹ as a `Norm`, and Γ⁻¹ as LᵀL, where L has the
shape (unknowns, unknowns). The unknowns x are those of `JointProblem`.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.linalg import block_diag

from ..checks import Array
from ..forward.noise import Noise
from ..inverse.gauss_newton import LEAST_NODES, START, Minimum
from ..inverse.linearised import Linearised, Norm, Objective, Point
from ..inverse.problem import Jacobian, Problem
from ..inverse.step import LEAST_STEP
from ..residuals import counts, structure
from ..residuals.noise_estimate import NoiseField
from . import errors, prior

TOLERANCE = 0.05  # of the law's signal, or of a constant's prior: how far a Jacobian serves
CHEAP_TOLERANCE = 0.1  # of the usual one, on a small grid: Jacobians cost little, and the weights settle slowly
FINAL_GROWTH = 1.5  # the weights are final once the signal grows less than this from one Jacobian to the next
MAX_VISITS = 2  # scales that are left and taken up again more often than this are in a cycle

Likely = Sequence[tuple[float, prior.Scales]]  # with their probabilities, the best first


def _linear_model(found: Minimum) -> tuple[Array, Array]:
    """Return R and y, such that y = Rx + noise of unit variance near the minimum."""
    return found.objective.linear.R, found.objective.linear.target(found.point)


class Weighted:
    """The negative log posterior of the constants alone. Its weights are estimated anew at each Jacobian."""

    needs_exact_jacobian = needs_all_columns = False
    first_guess, least_step = START, LEAST_STEP
    coarse_tolerance = 1.0  # the weights come from the residual, so the coarse rounds must run their course

    def __init__(self, problem: Problem, noise: float | Noise | None, more_variance: Array | float = 0) -> None:
        self.more_variance = more_variance
        self.problem, self.noise, self.law = problem, noise, problem.basis.size
        self.is_counted = counts.are_counted(problem.data)
        self.dispersion = 1.0  # of counted cells: how many times as variable as independent counts they are taken to be
        self.is_final = False
        self.signal = np.zeros(2)  # the signal-to-noise ratio of the law, and of the constants

    def noise_field(self, point: Point) -> NoiseField:
        """Return the noise."""
        data, predicted = self.problem.data, self.problem.predict(point.m)
        return counts.noise_field(data, predicted) if self.is_counted else NoiseField.of(data, self.noise, predicted)

    def sigma(self, point: Point) -> Array:
        """Return the rms standard deviation of the noise, indexed [snapshot, field]."""
        return self.noise_field(point).sigma(np.isfinite(point.residual))

    def norm(self, point: Point) -> Norm:
        """Return Σ⁻¹ for the errors at this point, as in book/bayes.md, "The errors of the data"."""
        if self.is_counted:
            return Norm(np.isfinite(point.residual) / (self.dispersion * self.noise_field(point).variance))
        grid_error = self.problem.grid_error(point.m)
        unexplained = errors.beyond_the_grid(point.residual, grid_error)
        variance = structure.even_variance(unexplained, self.noise_field(point), self.problem.measured)
        measured, transport = np.isfinite(point.residual), self.problem.model.transport
        return errors.error_norm(variance + self.more_variance, grid_error, measured, transport)

    def understated(self, found: Minimum) -> Array:
        """Return the covariance that errors add to the unknowns where they exceed what the weights W assume.

        With that excess variance V, and H = JᵀWJ + LᵀL, it is H⁻¹JᵀWVWJH⁻¹.
        """
        point, linear, root = found.point, found.objective.linear, found.objective.covariance_root()
        unexplained = errors.beyond_the_grid(point.residual, self.problem.grid_error(point.m))
        weight = linear.norm.weight
        excess = np.maximum(weight**2 * structure.variance(unexplained, self.noise_field(point)) - weight, 0)
        shifts = Linearised(linear.J, Norm(excess)).R @ root @ root.T
        return shifts.T @ shifts

    def covariance(self, found: Minimum) -> tuple[Array, float]:
        """Return the posterior's covariance, and the `off_mesh` of a law that is known."""
        root = found.objective.covariance_root()
        return root @ root.T, 0.0

    def penalty(self, linear: Linearised, point: Point) -> Array:
        """Return L = I, as the prior of each constant's z is N(0, 1)."""
        return np.eye(self.problem.free)

    def objective(self, J: Jacobian, point: Point) -> Objective:
        """Choose the weights and the prior at this point."""
        linear = Linearised(J, self.norm(point))
        self.latest = Objective(linear, self.penalty(linear, point))
        of_law, of_constants = np.split(linear.R, [self.law], axis=1)
        signal = np.array([np.linalg.norm(of_law @ point.m[: self.law]), np.linalg.norm(of_constants)])
        self.is_final, self.signal = bool((signal <= FINAL_GROWTH * self.signal).all()), signal
        # With precise data the tolerance spans many standard deviations, and a step of one must still be taken.
        deviations = max(1, TOLERANCE * signal[0] / np.sqrt(len(point.m)))
        self.least_step = LEAST_STEP / (1 if J.fidelity.coarse else deviations)
        return self.latest

    def size(self, step: Array, m: Array) -> float:
        """Return the size of a step p in tolerances, which are about one standard deviation in each of k unknowns.

        It is the larger of ‖Rp‖/max(√k, TOLERANCE·the law's signal) and ‖Lp‖/√k. A small grid has a tighter tolerance.
        """
        R, L, one_deviation = self.latest.linear.R, self.latest.L, np.sqrt(len(m))
        in_data = np.linalg.norm(R @ step) / max(one_deviation, TOLERANCE * self.signal[0])
        cheap = self.problem.n < LEAST_NODES
        return float(max(in_data, np.linalg.norm(L @ step) / one_deviation)) / (CHEAP_TOLERANCE if cheap else 1)


class Bayes(Weighted):
    """The negative log posterior of the law and the constants. The data choose the scales of the law's prior."""

    likely: Likely = ((1.0, prior.VAGUE),)
    history: tuple[Likely, ...] = ()

    @property
    def scales(self) -> prior.Scales:
        """The likeliest scales."""
        return self.likely[0][1]

    def penalty(self, linear: Linearised, point: Point) -> Array:
        """Return L = F⁻¹ at the likeliest scales, where F Fᵀ = Γ."""
        if self.signal.any():  # the first guess is too far off for its linearisation to judge a prior
            R, y = prior.law_alone(linear.R, linear.target(point), self.problem.free)
            # On the way only the best scales are needed, and they are near the last ones.
            on_the_way = linear.J.fidelity.coarse and self.scales != prior.VAGUE
            self.likely = self._settled(
                prior.weigh_scales(self.problem.basis, R, y, self.scales if on_the_way else None)
            )
        return np.linalg.inv(self._root(self.scales))

    def _settled(self, likely: Likely) -> Likely:
        """Return the new scales, or the largest so far if they keep returning to old ones.

        A rate that is fast enough saturates the data, which then seem to ask for a smaller prior.
        """
        self.history = (*self.history, likely)
        visits = Counter(scales for scales, _ in groupby(each[0][1] for each in self.history))
        return max(self.history, key=lambda each: each[0][1].size) if max(visits.values()) > MAX_VISITS else likely

    def _root(self, scales: prior.Scales) -> Array:
        """Return F, with F Fᵀ = Γ: the block of the law's prior, and then the identity for the constants."""
        return block_diag(prior.root(self.problem.basis, scales), np.eye(self.problem.free))

    def covariance(self, found: Minimum) -> tuple[Array, float]:
        """Return the posterior's covariance and `off_mesh`, averaged over the likely scales about the best mean.

        The covariance has the shape (unknowns, unknowns). See book/bayes.md, "What the interval includes".
        """
        basis, (R, y) = self.problem.basis, _linear_model(found)
        best = prior.posterior(self._root(self.scales), R, y)[0]
        covariance = sum(p * prior.spread_about(best, self._root(scales), R, y) for p, scales in self.likely)
        # Where a law rises from 0, the mesh can follow it only with a negative unknown. The bound then shifts the
        # constants, which are far more precise than the law.
        shift = best - found.point.m
        shift[: self.law] = 0
        off_mesh = sum(p * prior.mesh_variance(basis, scales) for p, scales in self.likely) ** 0.5
        # Where the data leave the lengths open, the short ones would dominate that bound, though nothing shows a bend.
        off_mesh = min(off_mesh, prior.bends(basis, found.point.m[: self.law]))
        return covariance + np.outer(shift, shift), off_mesh

    def if_rough(self, found: Minimum, rough: Array) -> tuple[Array, float]:
        """Return what the law's covariance and the log evidence gain if rough·roughᵀ joins the prior's covariance."""
        smooth, (R, y) = self._root(self.scales), _linear_model(found)
        wider = np.hstack([smooth, np.pad(rough, [(0, self.problem.free), (0, 0)])])
        best, covariance = prior.posterior(smooth, R, y)
        added = prior.spread_about(best, wider, R, y) - covariance
        return added[: self.law, : self.law], float(prior.log_odds(R @ wider, y) - prior.log_odds(R @ smooth, y))
