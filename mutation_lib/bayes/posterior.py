"""The Bayesian method: weight each residual by its error, use priors, and keep the posterior's covariance.

With the covariance Σ of the errors and Γ of the prior, twice the negative log posterior is

    Φ(x) = (K(x) − d)ᵀΣ⁻¹(K(x) − d) + xᵀΓ⁻¹x.

This is derived in book/bayes.md, "Many unknowns". The minimiser takes Σ⁻¹ as a `Norm`, and Γ⁻¹ as LᵀL, where L has the
shape (unknowns, unknowns). The unknowns x are those of `JointProblem`.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from ..checks import Array
from ..forward.noise import Noise
from ..inverse.gauss_newton import LEAST_NODES, Minimum
from ..inverse.linearised import Linearised, Norm, Objective, Point
from ..inverse.problem import Jacobian, Problem
from ..residuals import structure
from ..residuals.noise_estimate import NoiseField
from . import errors, prior

TOLERANCE = 0.05  # of the law's signal, or of a constant's prior: how far a Jacobian serves
CHEAP_TOLERANCE = 0.1  # of the usual one, on a small grid: Jacobians cost little, and the weights settle slowly
BEND_MARGIN = 2  # a true law may bend this many times as sharply as the fitted one, which the prior has smoothed
FINAL_GROWTH = 1.5  # the weights are final once the signal grows less than this from one Jacobian to the next


class Weighted:
    """The negative log posterior of the constants alone. Its weights are estimated anew at each Jacobian."""

    needs_exact_jacobian = needs_all_columns = False
    coarse_tolerance = 1.0  # the weights come from the residual, so the coarse rounds must run their course

    def __init__(
        self,
        problem: Problem,
        noise: float | Noise | None,
        more_variance: Array | float = 0,
        allows_structure: bool = True,
    ) -> None:
        self.more_variance, self.allows_structure = more_variance, allows_structure
        self.problem, self.noise, self.law = problem, noise, problem.basis.size
        self.is_final = False
        self.signal = np.zeros(2)  # the signal-to-noise ratio of the law, and of the constants

    def noise_field(self, point: Point) -> NoiseField:
        """Return the noise."""
        return NoiseField.of(self.problem.data, self.noise, self.problem.predict(point.m))

    def sigma(self, point: Point) -> Array:
        """Return the rms standard deviation of the noise, indexed [snapshot, field]."""
        return self.noise_field(point).sigma(np.isfinite(point.residual))

    def norm(self, point: Point) -> Norm:
        """Return Σ⁻¹ for the errors at this point, as in book/bayes.md, "The errors of the data"."""
        grid_error = self.problem.grid_error(point.m)
        noise_field = self.noise_field(point)
        if self.allows_structure:
            variance = structure.variance(errors.beyond_the_grid(point.residual, grid_error), noise_field)
        else:
            variance = noise_field.variance * noise_field.area
        measured, transport = np.isfinite(point.residual), self.problem.model.transport
        return errors.error_norm(variance + self.more_variance, grid_error, measured, transport)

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

    likely: Sequence[tuple[float, prior.Scales]] = ((1.0, prior.VAGUE),)  # with their probabilities, the best first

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
            self.likely = prior.weigh_scales(self.problem.basis, R, y, self.scales if on_the_way else None)
        return np.linalg.inv(self._root(self.scales))

    def _root(self, scales: prior.Scales) -> Array:
        """Return F, with F Fᵀ = Γ: the block of the law's prior, and then the identity for the constants."""
        return block_diag(prior.root(self.problem.basis, scales), np.eye(self.problem.free))

    def covariance(self, found: Minimum) -> tuple[Array, float]:
        """Return the posterior's covariance and `off_mesh`, averaged over the likely scales about the best mean.

        If scales j have the probability p_j and give the posterior N(μ_j, C_j), with the best first, the covariance is

            Σ p_j·(C_j + (μ_j − μ_0)(μ_j − μ_0)ᵀ),

        of shape (unknowns, unknowns). See book/bayes.md, "What the interval includes".
        """
        linear = found.objective.linear
        covariance, off_mesh, centre = np.zeros((self.problem.size,) * 2), 0.0, None
        for probability, scales in self.likely:
            mean, at_scales = prior.posterior(self._root(scales), linear.R, linear.target(found.point))
            centre = mean if centre is None else centre
            covariance += probability * (at_scales + np.outer(mean - centre, mean - centre))
            off_mesh += probability * prior.mesh_variance(self.problem.basis, scales)
        # Where the data leave the lengths open, the short ones would dominate that bound, though nothing shows a bend.
        return covariance, min(off_mesh**0.5, BEND_MARGIN * prior.bends(self.problem.basis, found.point.m[: self.law]))
