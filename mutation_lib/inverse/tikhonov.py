"""The paper's method: minimise ‖K(m) − data‖² + α‖m‖², with α given or chosen by a rule."""

import numpy as np

from ..checks import Array
from ..forward.noise import Noise
from ..residuals import misfit
from .alpha import ALPHAS, Candidates, chi_squared, pick
from .gauss_newton import START
from .linearised import Linearised, Norm, Objective, Point
from .problem import Jacobian, Problem

TOLERANCE = 0.05  # of ‖m‖: how far from its last Jacobian a minimum may lie. Its own error is far smaller
TOKEN_NOISE = 1e-9  # the δ that exact data are taken to have, so that the rules can weigh their fields
FALL = 1000  # α falls by at most this factor from one Jacobian to the next
NEAR_NOISE = 1.2  # a χ² this low on the coarse grid will come down to the noise on the fine one
WAVERING = 2  # a rule that returns to an α more often than this will never settle
DELICATE = 1e-5  # α ÷ the rms residual, below which an error in the Jacobian's last digits would fit the noise
ALWAYS_DELICATE = 1e-9  # below this α, even exact data feel the difference between two schemes in time


class Tikhonov:
    """The paper's objective. A weak penalty makes wild first steps, so α comes down to its value in stages."""

    poor_shift = 25.0  # as measured: the fine rounds then seldom need another Jacobian, and a fit gains about a tenth

    def __init__(
        self, problem: Problem, noise: float | Noise | None, alpha: float | None, rule: str, at_once: bool
    ) -> None:
        self.problem, self.noise, self.given, self.rule = problem, noise, alpha, rule
        self.norm = Norm(np.isfinite(problem.measured).astype(float))
        self.alpha: float = (alpha or 0.0) if at_once else np.inf
        self.picks: list[float] = []
        self.settled = self.needs_all_columns = False
        self.needs_exact_jacobian = self.alpha < ALWAYS_DELICATE

    def sigma(self, point: Point) -> Array:
        """Return each field's noise."""
        return misfit.noise_level(self.problem.data, self.noise, point.residual, TOKEN_NOISE)

    def size(self, step: Array, m: Array) -> float:
        """Measure a step against TOLERANCE."""
        return float(np.linalg.norm(step) / (TOLERANCE * np.maximum(np.linalg.norm(m), START)))

    def _wanted(self, linear: Linearised, point: Point) -> float:
        if self.given:
            return self.given
        wanted = pick(self.rule, Candidates.linearised(linear, point, self.sigma(point)))
        if self.picks.count(wanted) > WAVERING and wanted != self.picks[-1]:
            wanted = self.given = min(wanted, self.picks[-1])
        self.picks.append(wanted)
        return wanted

    def objective(self, J: Jacobian, point: Point) -> Objective:
        """Choose α at this point."""
        linear = Linearised(J, self.norm)
        wanted = self._wanted(linear, point)
        stage = min(ALPHAS[0], self.alpha / FALL)
        self.settled = stage < wanted or bool(np.isclose(stage, wanted, atol=0))
        self.alpha = wanted if self.settled else float(stage)
        # A rule that lowers α without reaching the noise goes by the least misfit, which weak columns affect.
        at_noise = chi_squared(point.residual, self.sigma(point)) <= NEAR_NOISE
        self.needs_all_columns = not self.given and not at_noise and wanted < ALPHAS[0]
        self.needs_exact_jacobian = self.alpha < max(DELICATE * misfit.rms(point.residual).max(), ALWAYS_DELICATE)
        return Objective(linear, np.sqrt(self.alpha) * np.eye(len(point.m)))
