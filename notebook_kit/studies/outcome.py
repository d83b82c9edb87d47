"""One run of one of the paper's figures, with its fits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from mutation_lib.fitting.fit import Fit
from mutation_lib.fitting.fitted import warn
from mutation_lib.forward.laws import Law, bump_law, evaluate
from mutation_lib.forward.noise import Noise
from mutation_lib.forward.snapshot import add_noise
from mutation_lib.forward.solver import Run, simulate

from .captions import Choice
from .readings import Reading
from .refits import refit, resumed
from .tables import label, named_by_noise, report

SAMPLES = 101  # along each axis, at which two laws are compared


def _name(fit: Fit) -> str:
    return f"noise of {fit.noise.floor:g}" if isinstance(fit.noise, Noise) else label(fit.noise or 0)


def _measures(fit: Fit, truth: Run) -> bool:
    """Whether a fit's data are the true final state plus the fit's own noise, wherever they were measured."""
    data = fit.data[-1]
    if (data.t, data.n) != (truth.times[-1], truth.snapshot.n):
        return False
    if fit.noise is None:  # it does not say what was added
        return True
    again = add_noise(truth.snapshot, fit.noise, data.seed or 0).fields
    return bool(np.all(np.isclose(data.fields, again, atol=0) | np.isnan(data.fields)))


@dataclass(frozen=True, eq=False)
class Outcome:
    """The settings of a run, its true solution, and a fit for each of the paper's noise levels δ."""

    run: Reading
    truth: Run
    fits: dict[float, Fit]

    @property
    def labelled(self) -> dict[str, Fit]:
        """The fits, under names such as "1% noise". A refit may have been given another kind of noise."""
        return {_name(fit): fit for fit in self.fits.values()}

    @property
    def first(self) -> Fit:
        """The first fit. The others have the same model and options."""
        return next(iter(self.fits.values()))

    @cached_property
    def errors(self) -> pd.DataFrame:
        """Each fit's α and its three errors, and whether it converged."""
        return report(self.labelled, self.truth, visited=True)

    def error(self, kind: str) -> float:
        """Return the "box", "cell" or "visited" error of the only fit."""
        return self.errors[f"{kind} error"].item()

    def results(self, pattern: str) -> dict[str, float]:
        """Return the `errors` under the names that `studies.results` gives them."""
        return named_by_noise(self.labelled, self.errors, pattern)

    def repeated(self, run: Reading, law: Law | None = None) -> "Outcome":
        """Simulate, measure and reconstruct in another run, with the same grid, noise and options.

        By default the true law is the same too, except that the paper's bump takes the width of that run.
        """
        if law is None:
            law = bump_law(run.model.delta_0, run.kappa) if self.has_the_bump else self.truth.law
        truth = simulate(run.model, law, run.T, self.truth.snapshot.n, scheme=run.scheme, dt=run.dt)
        fits = {}
        for noise, fit in self.fits.items():
            data = add_noise(truth.snapshot, noise, fit.data[0].seed or 0)
            by_rule = {"alpha": None, "rule": fit.rule} if fit.rule else {}
            fits[noise] = refit(fit, model=run.model, data=data, scheme=run.scheme, dt=run.dt, **by_rule)
            warn(fits[noise])  # as for the leading run: the table does not show the goodness-of-fit check
        return Outcome(run, truth, fits)

    def both(self, choice: Choice) -> "Pair":
        """Return the fits by the rule and those at the caption's α. One of the two is this outcome."""
        if not self.first.rule:
            return Pair(self.refitted(alpha=None, rule=choice.rule, stop=choice.rule_stop), self)
        fits = {}
        for noise, fit in self.fits.items():
            alpha = choice.alphas[noise]
            fits[noise] = fit if fit.alpha == alpha else resumed(fit, alpha=alpha)
        return Pair(self, replace(self, fits=fits))

    def has_the_law(self, law: Law) -> bool:
        """Whether this is the true law."""
        z = np.linspace(0, self.truth.model.K_c, SAMPLES)
        return np.allclose(evaluate(self.truth.law, z[:, None], z), evaluate(law, z[:, None], z), atol=0)

    @property
    def has_the_bump(self) -> bool:
        """Whether the true law is the paper's bump, with the width of this run."""
        return self.has_the_law(bump_law(self.truth.model.delta_0, self.run.kappa))

    @property
    def is_consistent(self) -> bool:
        """Whether the true solution is that of this run, and each fit was made from a measurement of it."""
        truth = self.truth
        if (truth.model, truth.times[-1]) != (self.run.model, self.run.T):
            return False
        return all(fit.model == truth.model and _measures(fit, truth) for fit in self.fits.values())

    def only(self, noise: float) -> "Outcome":
        """Keep the fit of one noise level."""
        return replace(self, fits={noise: self.fits[noise]})

    def mildest(self) -> "Outcome":
        """Keep the fit with the least noise, leaving out exact data unless there are no others."""
        return self.only(min(filter(None, self.fits), default=0))

    def refitted(self, how: Callable[..., Fit] = refit, **changes: object) -> "Outcome":
        """Repeat each fit by the function `how`, by default with some arguments of `reconstruct` changed."""
        return replace(self, fits={noise: how(fit, **changes) for noise, fit in self.fits.items()})


class Pair(NamedTuple):
    """The fits of one run with α chosen from the data, and with the α of the paper's caption."""

    by_rule: Outcome
    by_caption: Outcome
