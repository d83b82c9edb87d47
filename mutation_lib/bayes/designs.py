"""Experiments: which tumours to grow and when to look, how good that will be, and synthetic data from it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from .._released import forwarder
from ..checks import Array
from ..forward import grid, stimulus
from ..forward.laws import Law
from ..forward.model import Model
from ..forward.noise import Noise
from ..forward.snapshot import Snapshot, add_noise
from ..forward.solver import Run, simulate
from ..inverse import blas
from ..inverse.basis import PAPER_CELLS
from ..inverse.linearised import Linearised
from ..residuals.noise_estimate import NoiseField
from . import errors, prior
from .constants import Priors
from .joint import PAPER_DURATION, JointProblem
from .splines import rate_splines

NOMINAL_RATE = 0.1  # designs are judged at Q = 0.1·c1: a guess at the order of size, and none of our test laws
Initial = Callable[[int, float, float], Array]

__getattr__ = forwarder(__name__)


class Culture(NamedTuple):
    """One tumour: a function (n, L, K_c) that gives its initial state, and the times of its snapshots."""

    initial: Initial
    times: tuple[float, ...]

    @property
    def start(self) -> float:
        """The time of the initial state."""
        return 0.0


class Replated(Culture):
    """A culture of cells that are plated at the time `start`, when the mutation switch may have begun to open."""

    _start = 0.0

    def __new__(cls, initial: Initial, times: tuple[float, ...], start: float = 0.0) -> "Replated":
        culture = super().__new__(cls, initial, times)
        culture._start = start  # beside the tuple, so that every culture unpacks into the same two parts
        return culture

    @property
    def start(self) -> float:
        """The time of the initial state."""
        return self._start

    def _replace(self, **changes: Any) -> "Replated":  # type: ignore[misc, override]
        parts: dict[str, Any] = {**self._asdict(), "start": self.start, **changes}
        return Replated(**parts)

    __replace__ = _replace  # type: ignore[assignment]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and super().__eq__(other) and self.start == getattr(other, "start", 0)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Culture.__hash__

    def __repr__(self) -> str:
        return f"{super().__repr__().removesuffix(')')}, start={self.start!r})"


Design = tuple[Culture, ...]


def _paper(n: int, L: float, K_c: float) -> Array:
    return grid.paper_initial(n, L)


DESIGNS: dict[str, Design] = {
    "paper": (Culture(_paper, (15,)),),
    "paper, six times": (Culture(_paper, (2.5, 5, 7.5, 10, 12.5, 15)),),
    "broad": (Culture(grid.broad_initial, (15,)),),
    "broad, three late": (Culture(grid.broad_initial, (10, 12.5, 15)),),
    "broad, early and late": (Culture(grid.broad_initial, (0.25, 2, 15)),),
    "crossed, late": (Culture(grid.crossed_initial, (10, 12.5, 15)),),
    "survey": (Culture(grid.crossed_initial, (0.25, 3, 9, 15)),),
    "replated": (Replated(grid.crossed_initial, (10.5, 12, 15), start=10),),
}


def _cultures(design: str | Design) -> Design:
    return DESIGNS[checks.choice("design", design, DESIGNS)] if isinstance(design, str) else design


class Experiment(NamedTuple):
    """Exact synthetic snapshots, and the true runs that score a fit of them."""

    exact: list[Snapshot]
    runs: list[Run]

    def measure(self, noise: float | Noise, seed: int = 0) -> list[Snapshot]:
        """Return the snapshots with noise, drawn independently for each."""
        first = checks.integer("seed", seed, 0) * len(self.exact)
        return [add_noise(snapshot, noise, first + k) for k, snapshot in enumerate(self.exact)]


def experiment(
    model: Model, law: Law, design: str | Design = "survey", n: int = 129, refine: int = 2, T: float | None = None
) -> Experiment:
    """Carry out a design on the computer, on a grid `refine` times as fine as the n × n nodes of the data.

    `T` stretches all the design's times, so that the last is T.

    Examples
    --------
    >>> import mutation_lib as ml
    >>> made = ml.experiment(ml.Model(), ml.bump_law(), "replated", n=33)
    >>> [snapshot.t for snapshot in made.measure(noise=0.01)]
    [10.5, 12.0, 15.0]
    """
    exact, runs = list[Snapshot](), list[Run]()
    last = max(max(culture.times) for culture in _cultures(design))
    stretch = 1 if T is None else checks.number("T", T, above=0) / last
    fine = (checks.grid_size(n) - 1) * checks.integer("refine", refine, 1) + 1
    for culture in _cultures(design):
        times, u = sorted(stretch * t for t in culture.times), culture.initial(fine, model.L, model.K_c)
        start = stretch * culture.start
        run = simulate(model, law, times[-1], initial=u, scheme="chebyshev", start=start, through=times)
        runs.append(replace(run, states=run.states[..., ::refine, ::refine].copy()))
        exact += map(runs[-1].at, times)
    return Experiment(exact, runs)


def target_states(model: Model) -> tuple[Array, Array]:
    """Return the states on which designs are compared: c1 ≤ K_c/2, the paper's range, and c1 + v ≤ K_c.

    The second bound applies only if the stimulus v is the ECM, which shares the room with the cells.
    """
    c1, v = np.meshgrid(np.linspace(0, model.K_c / 2, 33), np.linspace(0, model.K_c, 65))
    kept = (c1 + v <= model.K_c) | (not stimulus.is_ecm(model))
    return c1[kept], v[kept]


def expected_uncertainty(
    model: Model,
    design: str | Design,
    case: str = "iii",
    noise: float | Noise = 0.01,
    floor: float = 0.0,
    n: int = 65,
    unknown: Mapping[str, float] | None = None,
) -> float:
    """Return the share of the prior's uncertainty in Q that a design will leave, before any data exist.

    It is the rms standard deviation of Q under the posterior, divided by that under the prior, on the states with
    c1 ≤ K_c/2 and c1 + v ≤ K_c. With a stimulus other than the ECM, the second bound is v ≤ K_c. `noise` and `unknown`
    are as for `reconstruct`. `floor` is the least standard deviation of the noise, as a density.

    Examples
    --------
    >>> import mutation_lib as ml
    >>> paper, replated = (ml.expected_uncertainty(ml.Model(), design, n=33) for design in ("paper", "replated"))
    >>> replated < paper / 10
    True
    """
    noise, floor = Noise.of(noise), checks.number("floor", floor, least=0)
    space = rate_splines(model, case, model.K_c / PAPER_CELLS)
    plan = []
    for culture in _cultures(design):
        u = culture.initial(n, model.L, model.K_c)
        plan += [Snapshot(u, t, u, start=culture.start) for t in culture.times]
    problem = JointProblem(model, plan, space, Priors.of(model, unknown))
    # Designs that end together share a law and a prior, however late they begin.
    time_unit = max(snapshot.t for snapshot in plan) / PAPER_DURATION
    x = problem.join(np.full(space.size, NOMINAL_RATE / time_unit), np.zeros(problem.free))
    predicted = problem.predict(x)
    noise_field = NoiseField.of([Snapshot(fields, 1) for fields in predicted], noise, predicted)
    variance = np.maximum(noise_field.variance, floor**2) * noise_field.area
    norm = errors.error_norm(variance, problem.grid_error(x), np.ones(predicted.shape), model.transport)
    with blas.one_thread():
        R = Linearised(problem.jacobian(x), norm).R @ np.linalg.inv(problem.split_derivative(x))
        R_law, y = prior.law_alone(R, np.zeros(len(R)), problem.free)
        F = prior.root(space, prior.VAGUE) / time_unit
        covariance = prior.posterior(F, R_law, y)[1]
    # The result is √(Σ aᵀCa / Σ aᵀFFᵀa) over the rows a of `at`, one for each state, with the posterior covariance
    # C of book/bayes.md, "Many unknowns". C does not depend on the values of the data, so y = 0 serves.
    at = space.at(*target_states(model))
    return float(np.sqrt(np.sum(at @ covariance * at) / np.sum((at @ F) ** 2)))
