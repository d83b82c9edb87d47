"""The forward operator K of the inverse problem: from the law's unknowns to the snapshots they predict.

K is defined in book/inverse.md, "Trial laws". The unknowns m have the shape (size,), a state has the shape (3, n, n),
and predictions are indexed [snapshot, field, x, y].
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .. import checks
from ..checks import Array
from ..forward import grid, stability, stepper
from ..forward.model import Model
from ..forward.schemes import SCHEMES
from ..forward.snapshot import Snapshot
from . import jacobian
from .basis import Basis

LEAST_COARSE_NODES = 7  # cubic splines, which move fields between the grids, need a few
COARSE_SLACK = 2  # the coarse grid's steps may be longer in step with its cells
REFINEMENT = 1.5  # of the finer grid: it gives the shape of the grid's error to a tenth, for about one exact solve
UNSTABLE = 1e12  # no stable run has a derivative this large
MAX_COARSE_RATIO = 10  # a coarse run with densities this many times the fine one's has failed


class Tumour(NamedTuple):
    """One initial state, and the snapshots taken of it, by time and by position in the data."""

    initial: Array
    start: float
    times: list[float]
    positions: list[int]


def tumours(data: Sequence[Snapshot]) -> list[Tumour]:
    """Group snapshots by their initial state, so that one run serves each group."""
    found: dict[tuple[float, bytes], Tumour] = {}
    for position, snapshot in sorted(enumerate(data), key=lambda pair: pair[1].t):
        assert snapshot.initial is not None
        key = snapshot.start, snapshot.initial.tobytes()
        tumour = found.setdefault(key, Tumour(snapshot.initial, snapshot.start, [], []))
        tumour.times.append(snapshot.t)
        tumour.positions.append(position)
    return list(found.values())


def duration(data: Sequence[Snapshot]) -> float:
    """Return the longest time from an initial state to a snapshot: the experiment's own scale of time."""
    return max(snapshot.t - snapshot.start for snapshot in data)


class Fidelity(IntEnum):
    """How closely K, or its derivative, is computed."""

    COARSE = 0  # on a grid twice as coarse, by stabilised steps: some eight times as cheap as FAST
    FAST = 1  # on the data's grid, by stabilised steps; derivatives in single precision
    EXACT = 2  # by the steps of `simulate`, in double precision. This is K itself
    HALVED = 3  # as EXACT, but with half the nodes and half the steps: its difference from K measures their error
    REFINED = 4  # as FAST, but on a finer grid: a costlier and better measure of that error

    @property
    def coarse(self) -> bool:
        """Whether it takes the coarse grid."""
        return self in (Fidelity.COARSE, Fidelity.HALVED)


@dataclass(frozen=True, eq=False)
class Jacobian:
    """∂K/∂m at the unknowns `at`. `rows` holds a flattened field for each unknown in `visited`; the rest are 0.

    `rows` has the shape (len(visited), snapshots·3·n·n), so each of its rows is a column of the book's J. An unknown is
    visited if the run reaches a state at which its basis function is not 0.
    """

    at: Array
    visited: Array
    rows: Array
    fidelity: Fidelity
    free: int = 0  # how many of the unknowns, the last ones, may be negative

    @property
    def sound(self) -> bool:
        """Whether the run stayed stable, as a coarse or a fast one may not."""
        return bool(self.rows.min(initial=0) > -UNSTABLE and self.rows.max(initial=0) < UNSTABLE)

    @property
    def sizes(self) -> Array:
        """The length of each unknown's column."""
        sizes = np.zeros(len(self.at))
        sizes[self.visited] = [np.linalg.norm(row) for row in self.rows]
        return sizes

    @property
    def effects(self) -> Array:
        """How much each unknown changes the snapshots in all, which is about the number of cells on which it acts."""
        effects = np.zeros(len(self.at))
        effects[self.visited] = [abs(row).sum(dtype=float) for row in self.rows]
        return effects

    def only(self, chosen: Array) -> dict[int, Array]:
        """Return the rows of the unknowns at which `chosen` is true."""
        return {unknown: row for unknown, row in zip(self.visited, self.rows, strict=True) if chosen[unknown]}


class Route(NamedTuple):
    """The run of one tumour: its first state, the steps to each snapshot, and their positions in the data."""

    initial: Array
    legs: list[jacobian.Leg]
    positions: list[int]


def _for_grid(model: Model, fidelity: Fidelity) -> Model:
    """Return the model to solve. The coarse grid is too inaccurate to gain from the costly quadrature by sectors."""
    return replace(model, quadrature="stencil") if fidelity.coarse else model


class Problem:
    """K and its derivative. The steps depend on the model and the initial state, never on the law, so K is smooth."""

    free = 0

    def __init__(
        self,
        model: Model,
        data: Sequence[Snapshot],
        basis: Basis,
        dt: float | None = None,
        trial: bool = False,
        rough: bool = False,
        scheme: str = "heun",
    ) -> None:
        """A `trial` model is the minimiser's, not the user's: it is never refused, and dt shrinks if it must.

        Initial states are `rough` if they were measured, and so hold noise at the scale of the grid.
        """
        self.model, self.data, self.basis, self.trial, self.rough = model, tuple(data), basis, trial, rough
        self.dt = None if dt is None else checks.number("dt", dt, above=0)
        self.scheme = checks.choice("scheme", scheme, SCHEMES)
        self.n, self.size = data[0].n, basis.size
        self.coarse_n = max(self.n // 2 + 1, LEAST_COARSE_NODES)
        self.fine_n = round(REFINEMENT * (self.n - 1)) + 1
        self.measured = np.stack([snapshot.fields for snapshot in data])
        checks.memory("the Jacobian", 8 * basis.size * self.measured.size, "use a coarser grid or a larger d_eta")
        self._tumours, self._routes = tumours(data), dict[Fidelity, list[Route]]()
        if not trial:
            self.routes(Fidelity.EXACT)  # refuses a bad grid or step at once
        self._latest: dict[Fidelity, tuple[Array, Array]] = {}  # the last solve of each kind is often wanted again

    @property
    def signature(self) -> tuple[object, ...]:
        """What defines K, apart from the steps that are chosen for it. Equal signatures can share a Jacobian."""
        runs = [(tumour.initial.tobytes(), *tumour[1:]) for tumour in self._tumours]
        return self.model, self.scheme, self.dt, self.basis.C.tobytes(), self.basis.V.tobytes(), runs

    def routes(self, fidelity: Fidelity) -> list[Route]:
        """Return each tumour's steps."""
        if fidelity not in self._routes:
            if fidelity == Fidelity.HALVED:
                self._routes[fidelity] = list(map(self._halved, self.routes(Fidelity.EXACT)))
            else:
                self._routes[fidelity] = [self._route(tumour, fidelity) for tumour in self._tumours]
        return self._routes[fidelity]

    def longest_step(self, fidelity: Fidelity) -> float:
        """Return the longest of those steps."""
        return max(segment.dt for route in self.routes(fidelity) for leg in route.legs for segment in leg)

    def _resample(self, u: Array, n: int) -> Array:
        """Move fields to n × n nodes. A coarser grid must average a rough state: a sample would be another state."""
        return grid.resample(grid.full_weighting(u) if self.rough and n < self.n else u, n)

    def _halved(self, route: Route) -> Route:
        """Return a route on the coarse grid, with steps twice as long. Diffusion would allow four times."""
        legs = [[segment._replace(steps=(segment.steps + 1) // 2) for segment in leg] for leg in route.legs]
        return Route(self._resample(route.initial, self.coarse_n), legs, route.positions)

    def _route(self, tumour: Tumour, fidelity: Fidelity) -> Route:
        """Return one tumour's initial state on the grid of this fidelity, and the cheapest stable steps from it."""
        n = self.coarse_n if fidelity.coarse else self.fine_n if fidelity == Fidelity.REFINED else self.n
        u = self._resample(tumour.initial, n)
        schedule = stability.StepSchedule.of(
            self.model,
            u,
            self.basis.slope,
            check_grid=n == self.n and not self.trial,
            span=(tumour.start, tumour.times[-1]),
            peak=np.nanmax(self.measured),
        )
        scheme, dt = (self.scheme, self.dt) if n == self.n else ("heun", None)
        if dt and self.trial:
            dt = min(dt, stability.SAFETY * schedule.limit(SCHEMES[scheme]))
        legs = []
        for start, stop in pairwise([tumour.start, *tumour.times]):
            options = [schedule.segments(start, stop, scheme, dt)]
            if fidelity != Fidelity.EXACT and stop > start:
                options.append(schedule.stabilised(start, stop, COARSE_SLACK if fidelity.coarse else 1))
            legs.append(stability.cheapest(options))
        return Route(u, legs, tumour.positions)

    def solve(self, model: Model, m: Array, fidelity: Fidelity) -> Array:
        """Run this problem's steps with a model very near its own."""
        model, table, predicted = _for_grid(model, fidelity), self.basis.table(m), np.empty_like(self.measured)
        for u, legs, positions in self.routes(fidelity):
            for leg, position in zip(legs, positions, strict=True):
                u = stepper.finish(model, table, u, leg)
                with np.errstate(all="ignore"):
                    predicted[position] = grid.resample(u, self.n)
        return predicted

    def predict(self, m: Array, /, fidelity: Fidelity = Fidelity.EXACT) -> Array:
        """Return K(m), indexed [snapshot, field, x, y]. An unstable run gives NaN or huge values."""
        if fidelity not in self._latest or not np.array_equal(m, self._latest[fidelity][0]):
            self._latest[fidelity] = m.copy(), self.solve(self.model, m, fidelity)
        return self._latest[fidelity][1]

    def perturbed(self, m: Array, /, changes: Sequence[Array]) -> "Problem":
        """Return this problem with a small change to each tumour's initial state, for FAST solves at m alone."""
        other, pairs = copy(self), zip(self.routes(Fidelity.FAST), changes, strict=True)
        other._routes = {Fidelity.FAST: [route._replace(initial=route.initial + change) for route, change in pairs]}
        other._latest = {}
        return other

    def jacobian(
        self, m: Array, /, fidelity: Fidelity = Fidelity.FAST, known: dict[int, Array] | None = None
    ) -> Jacobian:
        """Return ∂K/∂m. The rows in `known` are taken as they are."""
        known, model = known or {}, _for_grid(self.model, fidelity)
        dtype = np.float64 if fidelity == Fidelity.EXACT else np.float32
        wanted = np.setdiff1d(np.arange(self.basis.size), list(known))
        routes = self.routes(fidelity) if len(wanted) else []
        sweeps = [jacobian.sweep(model, self.basis, m, route.initial, route.legs, wanted, dtype) for route in routes]
        visited = sorted(set(known).union(*sweeps))
        J = np.zeros((len(visited), *self.measured.shape), dtype)
        for row, unknown in zip(J, visited, strict=True):
            if unknown in known:
                row[:] = known[unknown].reshape(row.shape)
            for route, columns in zip(routes, sweeps, strict=True):
                if unknown in columns:
                    with np.errstate(all="ignore"):
                        row[route.positions] = grid.resample(columns.pop(unknown), self.n)
        return Jacobian(m, np.array(visited, int), J.reshape(len(J), self.measured.size), fidelity)

    def grid_error(self, m: Array, /) -> Array:
        """Return Richardson's estimate g of the error in K(m), in the shape of K(m).

        With adhesion a coarser grid cannot resolve the fronts, so g = (K − K_fine)/(1 − ρ⁻²) from a grid that is ρ
        times as fine. See book/bayes.md, "Discretisation error".
        """
        if self.model.transport == "nonlocal":
            own, finer = self.predict(m, Fidelity.FAST), self.predict(m, Fidelity.REFINED)
            if (abs(finer - own) < abs(self.predict(m)).max()).all():  # else one of those fast runs was unstable
                return (own - finer) / (1 - ((self.n - 1) / (self.fine_n - 1)) ** 2)
        return self.error_by_coarse_grid(m)

    def error_by_coarse_grid(self, m: Array, /) -> Array:
        """Return g = (K_coarse − K)/3, or 0 where the coarse grid fails. It also shows how poor that grid is."""
        fine, coarse = self.predict(m), self.predict(m, Fidelity.HALVED)
        thinned = grid.resample(self._resample(fine, self.coarse_n), self.n)
        # Halving the nodes and the steps makes a second-order error four times as large, a difference of three errors.
        return np.where(abs(coarse) < MAX_COARSE_RATIO * abs(fine).max(), (coarse - thinned) / 3, 0)
