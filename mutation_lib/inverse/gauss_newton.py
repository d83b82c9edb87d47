"""Gauss–Newton minimisation of ‖K(m) − data‖² + ‖Lm‖² over m ≥ 0. The method supplies the norm and L.

The first Jacobians come from a coarser grid. Whatever the Jacobian, the cost is that of the data's own grid and scheme.

See book/gauss_newton.md, "Our minimiser". Every m has the shape (unknowns,).
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..checks import Array
from .linearised import Objective, Point
from .problem import Fidelity, Jacobian, Problem
from .step import LEAST_GAIN_RATIO, descend
from .weak_columns import coarseness, updated_jacobian

START = 1e-3  # the paper's first guess at every unknown
LEAST_NODES = 49  # with fewer along a side, a grid twice as coarse misleads more than it saves


class Method(Protocol):
    """What the minimiser asks of Tikhonov's method, or of the Bayesian method."""

    first_guess: float  # at every unknown of the law
    is_final: bool  # whether the latest objective is the one to minimise, and not a stage of a continuation
    needs_exact_jacobian: bool  # whether the penalty is so weak that a fast Jacobian's errors would fit the noise
    needs_all_columns: bool  # whether even the columns that hardly move the minimum must be accurate
    coarse_tolerance: float  # the `size` of step that ends the coarse iterations on a poor grid
    least_step: float  # the `size` under which a step is not worth a solve

    def objective(self, J: Jacobian, point: Point) -> Objective:
        """Return what to minimise near a point."""

    def size(self, step: Array, m: Array) -> float:
        """Return the size of a step to m, in tolerances. Under 1, a Jacobian from before the step serves after it."""


class Minimum(NamedTuple):
    """Where a minimisation ended, with its last objective."""

    point: Point
    objective: Objective
    converged: bool
    iterations: int

    def after(self, earlier: "Minimum") -> "Minimum":
        """Count in the iterations of an earlier attempt."""
        return self._replace(iterations=earlier.iterations + self.iterations)


def evaluate(problem: Problem, m: Array, fidelity: Fidelity = Fidelity.EXACT, offset: Array | float = 0) -> Point:
    """Solve the model with the unknowns m."""
    return Point.of(m, problem.predict(m, fidelity) + offset, problem.measured)


def minimise(
    problem: Problem,
    method: Method,
    m: Array | None,
    tick: Callable[[], object],
    limit: int,
    earlier: Jacobian | None = None,
) -> Minimum:
    """Minimise from m, or else from the paper's first guess, in at most `limit` iterations.

    Each takes a Jacobian J = K′(m₀) at the current point m₀, and then one step or several of the form

        m ← argmin over x ≥ 0 of ‖K(m) + J(x − m) − data‖² + ‖Lx‖².

    It has converged when J is from the data's grid, and the next step would end within the tolerance of m₀. The error
    that remains is far below that tolerance: using J in place of K′(m) changes the gradient only by the product of two
    small quantities, (K′(m) − J)ᵀ·residual. In the poorly determined directions that product is divided by α, which is
    why a very small α needs exact Jacobians.

    An `earlier` Jacobian of the same K, from near m, serves for the first steps. It never decides the convergence.
    """
    fidelity = Fidelity.COARSE if m is None and problem.n >= LEAST_NODES else Fidelity.FAST
    point = evaluate(
        problem, np.r_[np.full(problem.basis.size, method.first_guess), np.zeros(problem.free)] if m is None else m
    )
    objective = None
    if earlier is not None:
        objective = method.objective(earlier, point)
        point = _descend(problem, method, objective, point)[0]
    for iteration in range(1, limit + 1):
        J = _jacobian(problem, method, point.m, fidelity, objective)
        objective, fidelity = method.objective(J, point), J.fidelity
        tick()
        point, progressed = _descend(problem, method, objective, point)
        stalled = method.is_final and not progressed
        if fidelity == Fidelity.COARSE:
            if stalled or _converged(problem, method, objective, point) or iteration > limit // 2:
                fidelity = Fidelity.FAST
        elif _converged(problem, method, objective, point):
            return Minimum(point, objective, True, iteration)
        elif stalled and fidelity == Fidelity.EXACT:
            break
        elif stalled:  # only a better Jacobian can help
            fidelity = Fidelity.EXACT
    assert objective is not None
    return Minimum(point, objective, False, iteration)


def _jacobian(problem: Problem, method: Method, m: Array, fidelity: Fidelity, last: Objective | None) -> Jacobian:
    """Return a Jacobian of at least this fidelity, reusing what can be."""
    if fidelity == Fidelity.COARSE and last is not None and method.size(m - last.J.at, m) <= 1:
        J = last.J  # only the objective has changed
    elif fidelity == Fidelity.FAST and method.needs_exact_jacobian:
        J = problem.jacobian(m, Fidelity.EXACT)
    elif fidelity == Fidelity.FAST and last is not None and not method.needs_all_columns:
        J = updated_jacobian(problem, m, last, _is_near(problem, method, last.J, m, m))
    else:
        J = problem.jacobian(m, fidelity)
    while not J.sound and J.fidelity < Fidelity.EXACT:
        J = problem.jacobian(m, Fidelity(J.fidelity + 1))
    return J


def _descend(problem: Problem, method: Method, objective: Objective, start: Point) -> tuple[Point, bool]:
    """Descend with one Jacobian, and say whether that made progress.

    With a coarse Jacobian, trial steps from m₀ are judged by K_coarse(m) + K(m₀) − K_coarse(m₀) in place of K(m).
    """

    def matters(step: Array, m: Array) -> bool:
        return method.size(step, m) > method.least_step

    if objective.J.fidelity != Fidelity.COARSE:
        point = descend(lambda m: evaluate(problem, m), objective, start, matters)
        return point, point is not start
    # The trials are coarse too, shifted to agree with K at the start.
    offset = np.nan_to_num(start.residual - evaluate(problem, start.m, Fidelity.COARSE).residual)
    proposal = descend(lambda m: evaluate(problem, m, Fidelity.COARSE, offset), objective, start, matters)
    point = min(start, evaluate(problem, proposal.m), key=objective.cost)
    predicted, actual = (objective.cost(start) - objective.cost(end) for end in (proposal, point))
    return point, actual > LEAST_GAIN_RATIO * predicted


def _converged(problem: Problem, method: Method, objective: Objective, point: Point) -> bool:
    """The stopping rule: the minimum lies so near the Jacobian's own point that a new one would not move it."""
    too_rough = objective.J.fidelity == Fidelity.FAST and method.needs_exact_jacobian
    if too_rough or not method.is_final:
        return False
    return _is_near(problem, method, objective.J, objective.minimum(point), point.m)


def _is_near(problem: Problem, method: Method, J: Jacobian, m: Array, solved: Array) -> bool:
    """Whether m lies within the tolerance of a Jacobian's point. A coarse one's grows with the error at `solved`."""
    distance = method.size(m - J.at, m)
    if J.fidelity == Fidelity.COARSE and 1 < distance <= method.coarse_tolerance:
        return distance <= method.coarse_tolerance * coarseness(problem, solved)  # aim no better than the grid
    return distance <= 1
