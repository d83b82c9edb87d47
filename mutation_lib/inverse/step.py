"""Steps downhill with one Jacobian: Gauss and Newton's step, its damping, and the Jacobian's reuse.

A Jacobian costs as much as dozens of solves, so each is made to serve for as many steps as pay.
"""

from collections.abc import Callable

import numpy as np

from ..checks import Array
from .linearised import Objective, Point

Solve = Callable[[Array], Point]  # runs the model with some unknowns
Size = Callable[[Array, Array], float]  # of a step, given where it leads; 1 is the method's tolerance

NEGLIGIBLE = 0.01  # of the tolerance: a step this small is not worth a solve
ROUND_OFF = 1e-13  # of the cost: a smaller gain cannot be told from none
SHRINK = 4  # a step that fails is tried again this many times as short
MOST_TRIES = 10  # by then it is a millionth of what it was
AGED = 1 / 4  # a Jacobian is dropped once a step promises more than this share of the step before
DELIVERED = 1 / 4  # a step that gains less than this share of its promise went too far
MOST_CORRECTIONS = 4  # more cost more than a shorter step does
HEALING = 3  # corrections go on while each cuts the excess cost this many times
ACROSS = 6  # a correction's damping ÷ the step's own curvature: enough to keep it from sliding back along the step


def _curvature(objective: Objective, point: Point, m: Array) -> float:
    """Return the damping that would about halve the step to m."""
    return float(np.sqrt(max(objective.predicted_reduction(point, m), 0)) / np.linalg.norm(m - point.m))


def damped(objective: Objective, point: Point, radius: float) -> Array:
    """Return Levenberg and Marquardt's step of at most this length.

    Damping shortens a step along the directions that the data hardly see, where the linearisation errs most.
    """
    m = objective.minimum(point)
    damping = _curvature(objective, point, m) / SHRINK**2  # too little to tell, as yet
    while np.linalg.norm(m - point.m) > radius:
        damping *= 2
        m = objective.minimum(point, damping)
    return m


def corrected(solve: Solve, objective: Objective, start: Point, trial: Point) -> Point:
    """Bring a step that ran up the side of a curved valley back down, across the valley but not along it."""
    before, damping = objective.cost(start), ACROSS * _curvature(objective, start, trial.m)
    for _ in range(MOST_CORRECTIONS):
        excess = objective.cost(trial) - before
        if excess < 0 or trial.blown_up:
            break
        trial = solve(objective.minimum(trial, damping))
        if objective.cost(trial) - before > excess / HEALING:
            break
    return trial


def first_step(solve: Solve, objective: Objective, start: Point, size: Size) -> Point:
    """Return the first point that is lower than the start, as the step is damped more and more."""
    radius = np.inf
    for _ in range(MOST_TRIES):
        m = damped(objective, start, radius)
        trial = corrected(solve, objective, start, solve(m))
        gain = objective.cost(start) - objective.cost(trial)
        if 0 < gain < objective.predicted_reduction(start, m) * DELIVERED:  # it overshot
            return min(trial, solve((start.m + trial.m) / 2), key=objective.cost)
        if gain > 0:
            return trial
        if size(m - start.m, m) < NEGLIGIBLE:
            break
        radius = np.linalg.norm(m - start.m) / SHRINK
    return start


def descend(solve: Solve, objective: Objective, start: Point, size: Size) -> Point:
    """Take steps from the point of the Jacobian for as long as they converge quickly."""
    point, last_promise = start, np.inf
    while True:
        m = objective.minimum(point)
        promise = objective.predicted_reduction(point, m)
        worthwhile = promise > ROUND_OFF * objective.cost(point) and size(m - point.m, m) > NEGLIGIBLE
        if not worthwhile or promise > AGED * last_promise:
            return point
        trial = first_step(solve, objective, start, size) if point is start else solve(m)
        if objective.cost(trial) >= objective.cost(point):
            return point
        point, last_promise = trial, promise
