"""Minimises ‖K(m) − data‖² + ‖Lm‖² over m ≥ 0: linearise, descend, and repeat, from coarse Jacobians to fine.

The method supplies the norm and L. Whatever the Jacobian, the cost is that of the data's own grid and scheme.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..checks import Array
from ..residuals import misfit
from .linearised import Objective, Point
from .problem import Fidelity, Jacobian, Problem
from .step import DELIVERED, descend

START = 1e-3  # the paper's first guess at every unknown
LEAST_NODES = 49  # with fewer along a side, a grid twice as coarse misleads more than it saves
WEAK = 3e-3  # an unknown with less `influence` keeps its coarse column, which moves a law by well under 1%
POOR_GRID = 0.03  # the grid's relative error for which WEAK is meant: that of the nonlocal model on 129² nodes
MISJUDGED = 3  # a column that grows this much on the fine grid shows that the coarse one has too few nodes to judge by


class Method(Protocol):
    """What the minimiser asks of Tikhonov's method, or of Bayes's."""

    settled: bool  # whether the last objective is the final one, and not a stage on the way
    needs_exact_jacobian: bool  # whether the penalty is so weak that a fast Jacobian's errors would fit the noise
    needs_all_columns: bool  # whether even the columns that hardly move the minimum must be accurate
    poor_shift: float  # tolerances: on a POOR_GRID, coarse rounds that move less come no nearer to the true minimum

    def objective(self, J: Jacobian, point: Point) -> Objective:
        """Return what to minimise near a point."""

    def size(self, step: Array, m: Array) -> float:
        """Return the size of a step to m. Under 1, a Jacobian from before the step serves after it."""


class Minimum(NamedTuple):
    """Where a minimisation ended, with its last objective."""

    point: Point
    objective: Objective
    converged: bool
    iterations: int


def evaluate(problem: Problem, m: Array, fidelity: Fidelity = Fidelity.EXACT, offset: Array | float = 0) -> Point:
    """Solve the model with the unknowns m."""
    return Point.of(m, problem.predict(m, fidelity) + offset, problem.measured)


def arrived(objective: Objective, point: Point, method: Method, slack: float = 1) -> bool:
    """The stopping rule: the minimum lies so near the Jacobian's own point that a new one would not move it."""
    minimum = objective.minimum(point)
    return method.size(minimum - objective.J.at, minimum) <= slack


def _descend_coarsely(problem: Problem, objective: Objective, start: Point, method: Method) -> tuple[Point, bool]:
    """Descend on the coarse grid, shifted to agree with the fine one at the start. Also say if that delivered."""
    offset = np.nan_to_num(start.residual - evaluate(problem, start.m, Fidelity.COARSE).residual)
    guess = descend(lambda m: evaluate(problem, m, Fidelity.COARSE, offset), objective, start, method.size)
    if guess is start:
        return start, False
    point = evaluate(problem, guess.m)
    promised, gained = (objective.cost(start) - objective.cost(end) for end in (guess, point))
    return point if gained > 0 else start, gained >= DELIVERED * promised


def _coarseness(problem: Problem, m: Array) -> float:
    """Return the grid's relative error in its worst field, as a share of POOR_GRID, and at most 1."""
    error, size = misfit.rms(problem.grid_error(m)), misfit.rms(problem.predict(m))
    worst = np.max(error / np.maximum(size, misfit.LEAST_MEAN))
    return min(float(worst) / POOR_GRID, 1) or 1  # an error of 0 means that the coarse grid failed


def _slack(problem: Problem, method: Method, m: Array) -> float:
    """Return the tolerances within which the coarse rounds have arrived: they need aim no better than their grid."""
    return max(1, method.poor_shift * _coarseness(problem, m))


def _where_it_matters(problem: Problem, method: Method, m: Array, last: Objective) -> Jacobian:
    """Return a fast Jacobian that keeps the last one's weak columns, unless the others show that it misjudged.

    The better the grid, the less its coarse columns err, and the more of them can stay.
    """
    fresh = last.J.fidelity == Fidelity.COARSE and method.size(m - last.J.at, m) <= _slack(problem, method, m)
    weak = last.influence() * (_coarseness(problem, m) ** 2 if fresh else 1) < WEAK
    J = problem.jacobian(m, Fidelity.FAST, known=last.J.only(weak))
    judged = ~weak & (last.J.sizes > 0)
    if weak.any() and (J.sizes[judged] > MISJUDGED * last.J.sizes[judged]).any():
        return problem.jacobian(m, Fidelity.FAST, known=J.only(~weak))
    return J


def _jacobian(problem: Problem, method: Method, m: Array, fidelity: Fidelity, last: Objective | None) -> Jacobian:
    """Return a Jacobian of at least this fidelity. A fast one computes anew only the columns that matter."""
    if last is not None and last.J.fidelity == fidelity == Fidelity.COARSE and method.size(m - last.J.at, m) <= 1:
        return last.J  # only the method's choices have moved on
    if fidelity == Fidelity.FAST and last is not None and not method.needs_all_columns:
        J = _where_it_matters(problem, method, m, last)
    else:
        J = problem.jacobian(m, fidelity)
    while not J.sound and J.fidelity < Fidelity.EXACT:
        J = problem.jacobian(m, Fidelity(J.fidelity + 1))
    return J


def minimise(problem: Problem, method: Method, m: Array | None, tick: Callable[[], object], limit: int) -> Minimum:
    """Minimise from m, or else from the paper's first guess, with at most `limit` Jacobians."""
    fidelity = Fidelity.COARSE if m is None and problem.n >= LEAST_NODES else Fidelity.FAST
    point = evaluate(problem, np.r_[np.full(problem.basis.size, START), np.zeros(problem.free)] if m is None else m)
    objective = None
    for iteration in range(1, limit + 1):
        if fidelity == Fidelity.FAST and method.needs_exact_jacobian:
            fidelity = Fidelity.EXACT
        start = point
        objective = method.objective(_jacobian(problem, method, start.m, fidelity, objective), start)
        fidelity = objective.J.fidelity
        tick()
        if fidelity == Fidelity.COARSE:
            point, delivered = _descend_coarsely(problem, objective, start, method)
            slack = _slack(problem, method, point.m)
            spent = method.settled and (not delivered or arrived(objective, point, method, slack))
            if spent or iteration > limit // 2:
                fidelity = Fidelity.FAST
            continue
        point = descend(lambda m: evaluate(problem, m), objective, start, method.size)
        if method.settled and arrived(objective, point, method):
            return Minimum(point, objective, True, iteration)
        if method.settled and point is start:  # stuck: only a better Jacobian can help
            if fidelity == Fidelity.EXACT:
                break
            fidelity = Fidelity.EXACT
    assert objective is not None
    return Minimum(point, objective, False, iteration)
