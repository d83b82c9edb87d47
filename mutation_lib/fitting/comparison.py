"""Does mutation depend on the matrix? The three cases, weighed on the same data by their evidence."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..bayes import prior
from ..bayes.constants import Priors
from ..bayes.joint import JointProblem
from ..bayes.posterior import Weighted
from ..forward.model import Model
from ..forward.noise import Noise
from ..forward.snapshot import Snapshot
from ..inverse.basis import CASES
from ..inverse.gauss_newton import evaluate
from ..inverse.linearised import Linearised
from .fit import Fit
from .fitted import FitWarning
from .reconstruction import reconstruct

DECISIVE = 100  # odds that settle a question. They are high, as the evidence rests on a linearised model


@dataclass(frozen=True, repr=False)
class Comparison:
    """The three cases, fitted to the same data.

    Attributes
    ----------
    fits : dict
        The Bayesian fit of each case.
    log_evidence : dict
        The natural logarithm of the data's probability under each case, less that under the likeliest.
    """

    fits: dict[str, Fit]
    log_evidence: dict[str, float]

    def _decides(self, cases: Sequence[str]) -> bool:
        """Whether one of these cases explains the data, and beats every case outside them."""
        best = max(cases, key=lambda case: self.log_evidence[case])
        rival = max(evidence for case, evidence in self.log_evidence.items() if case not in cases)
        return self.fits[best].adequate and bool(self.log_evidence[best] - rival > np.log(DECISIVE))

    @property
    def case(self) -> str | None:
        """The case that the data pick, or None if they cannot tell."""
        return next((case for case in CASES if self._decides([case])), None)

    @property
    def depends_on_matrix(self) -> bool | None:
        """True if case (ii) or (iii) beats case (i), False if (i) beats both, and None if the data cannot tell."""
        return True if self._decides(["ii", "iii"]) else False if self._decides(["i"]) else None

    @property
    def verdict(self) -> str:
        """The answer, in words."""
        if not any(fit.adequate for fit in self.fits.values()):
            return f"The data cannot tell, as no case explains them. In case (iii): {self.fits['iii'].verdict}"
        answers = {
            True: "Mutation depends on the matrix",
            False: "Mutation does not depend on the matrix, at the states that the cells visited",
            None: "The data cannot tell whether mutation depends on the matrix",
        }
        open_cases = [f"({case})" for case in CASES if self.log_evidence[case] >= -np.log(DECISIVE)]
        return f"{answers[self.depends_on_matrix]}. Still open: case {' or '.join(open_cases)}."

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"


def compare_cases(
    model: Model,
    data: Snapshot | Sequence[Snapshot],
    noise: float | Noise | None = None,
    unknown: Mapping[str, float] | None = None,
    **options: Any,
) -> Comparison:
    """Fit cases (i), (ii) and (iii) by ``method="bayes"``, and weigh them by how probable each makes the data.

    The arguments are those of `reconstruct`, but the noise is estimated unless it is given.
    """
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # a wrong case is expected to fit badly
        fits = {case: reconstruct(model, data, case, noise, "bayes", unknown=unknown, **options) for case in CASES}
    priors, norm, evidence = Priors.of(model, unknown), None, {}
    with threadpool_limits(1, "blas"):
        for case in reversed(CASES):
            fit = fits[case]
            problem = JointProblem(model, fit.data, fit.basis, priors, fit.dt)
            point = evaluate(problem, problem.join(fit.m, priors.locate(fit.constants.fitted_values)))
            # All are judged by the errors of the widest case. By its own, a poor fit would excuse itself.
            norm = norm or Weighted(problem, noise).norm(point)
            evidence[case] = prior.log_evidence(fit.basis, Linearised(problem.jacobian(point.m), norm), point)
    if unfinished := [case for case in CASES if fits[case].adequate and not fits[case].converged]:
        warnings.warn(f"the fit of case ({unfinished[0]}) stopped short of a minimum", FitWarning, stacklevel=2)
    return Comparison(fits, {case: evidence[case] - max(evidence.values()) for case in CASES})
