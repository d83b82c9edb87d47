"""How close a fit came to the truth. Only here, and in making data, is the true law used.

Throughout, v is the law's second argument: the ECM density, or the model's other `stimulus`.

The errors are defined in book/inverse.md, "Reading a reconstruction", and the coverage and the half-width in
book/bayes.md, "What the interval includes".
"""

from collections.abc import Sequence

import numpy as np

from ..checks import Array
from ..fitting.fit import Fit
from ..forward import laws, stimulus
from ..forward.laws import Law
from ..forward.solver import Run

Truth = Run | Sequence[Run]

BOX_NODES = 256  # along each side, for the box error: over 16 to a cell of the law's mesh
ROUND_OFF = 1e-12  # an interval that ends at 0 holds a law that is 0
BATCH = 10_000  # states at a time: a whole history's million would not stay in the processor's cache
WIDTH_STATES = 4000  # intervals are costly, so their median width is taken over this many states


def as_runs(truth: Truth) -> list[Run]:
    """Return the runs of one tumour or of several, as a list."""
    return [truth] if isinstance(truth, Run) else list(truth)


def accessible_box(truth: Truth) -> Array:
    """Return the least and greatest c1 (first row) and v (second row) over all the runs."""
    boxes = np.array([run.box for run in as_runs(truth)])
    return np.column_stack([boxes[:, :, 0].min(axis=0), boxes[:, :, 1].max(axis=0)])


def box_states(truth: Truth, feasible: bool = False, count: int = 64) -> tuple[Array, Array]:
    """Return c1 and v at the midpoints of an even mesh of the box; only where c1 + v ≤ K_c, if `feasible`."""
    if feasible and not stimulus.is_ecm(as_runs(truth)[0].model):
        raise ValueError("feasible means c1 + v ≤ K_c, which needs the stimulus v: use cell_error for another stimulus")
    midpoints = (np.arange(count) + 0.5) / count
    c1, v = np.meshgrid(*(low + (high - low) * midpoints for low, high in accessible_box(truth)))
    kept = (c1 + v <= as_runs(truth)[0].model.K_c) | (not feasible)
    return c1[kept], v[kept]


def visits(truth: Truth) -> tuple[Array, Array, Array]:
    """Return c1, v and the weight ω dx dt at every node of every frame."""
    runs = as_runs(truth)
    c1 = np.concatenate([run.states[:, 0].ravel() for run in runs])
    v = np.concatenate([stimulus.at(run.model, run.states).ravel() for run in runs])
    weight = np.concatenate([run.exposure.ravel() for run in runs])
    return c1.clip(0), v, weight


def true_values(truth: Truth, c1: Array, v: Array) -> Array:
    """Return the true Q at the given states."""
    return laws.evaluate(as_runs(truth)[0].law, c1, v)


def _relative_error(law: Law, truth: Truth, c1: Array, v: Array, weight: Array) -> float:
    """Return √(Σ weight·(Q̂ − Q)² / Σ weight·Q²) over k states, for arrays of shape (k,). It is NaN if Q is 0."""
    size = error = 0.0
    for first in range(0, len(c1), BATCH):
        some = slice(first, first + BATCH)
        Q = true_values(truth, c1[some], v[some])
        size += np.sum(weight[some] * Q**2)
        error += np.sum(weight[some] * (law(c1[some], v[some]) - Q) ** 2)
    if size <= laws.NEAR_ZERO**1.5:  # the true law is 0 here, but for its stand-in for a density of 0
        return float("nan")
    return float(np.sqrt(error / size))


def box_error(law: Law, truth: Truth, feasible: bool = False) -> float:
    """Return ‖Q̂ − Q‖/‖Q‖ over the accessible region.

    In cases (i) and (ii) this equals the relative error of the function m.

    With `feasible`, only the states with c1 + v ≤ K_c count.

    Examples
    --------
    >>> import mutation_lib as ml
    >>> truth = ml.simulate(ml.Model(), ml.linear_law(0.3), n=33)
    >>> round(ml.box_error(ml.linear_law(0.15), truth), 3)
    0.5
    """
    c1, v = box_states(truth, feasible, BOX_NODES)
    return _relative_error(law, truth, c1, v, np.ones_like(c1))


def cell_error(law: Law, truth: Truth) -> float:
    """Return sqrt(∬ ω c1 (Q̂ − Q)² dx dt / ∬ ω c1 Q² dx dt) along the true solution: the error where cells are.

    Examples
    --------
    >>> import mutation_lib as ml
    >>> truth = ml.simulate(ml.Model(), ml.linear_law(0.3), n=33)
    >>> round(ml.cell_error(ml.linear_law(0.33), truth), 3)
    0.1
    """
    c1, v, weight = visits(truth)
    return _relative_error(law, truth, c1, v, weight * c1)


def visited_error(law: Law, truth: Truth) -> float:
    """Return sqrt(∬ ω (Q̂ − Q)² dx dt / ∬ ω Q² dx dt) along the true solution, empty tissue included."""
    return _relative_error(law, truth, *visits(truth))


def coverage(fit: Fit, truth: Truth, feasible: bool = False) -> float:
    """Return the share of the box, or of its feasible part, on which the 95% interval holds the true law."""
    c1, v = box_states(truth, feasible)
    low, high = fit.interval(c1, v)
    Q = true_values(truth, c1, v)
    return float(np.mean((low <= Q + ROUND_OFF) & (high >= Q - ROUND_OFF)))


def half_width(fit: Fit, truth: Truth) -> float:
    """Return the median of the interval's half-width ÷ Q, over the states at which cells mutated."""
    c1, v, weight = visits(truth)
    Q = true_values(truth, c1, v)
    mutations = np.cumsum(weight * Q)
    equal_shares = (np.arange(WIDTH_STATES) + 0.5) / WIDTH_STATES
    some = np.searchsorted(mutations, equal_shares * mutations[-1])
    low, high = fit.interval(c1[some], v[some])
    return float(np.median((high - low) / 2 / np.maximum(Q[some], 1e-300)))


def score(fit: Fit, truth: Truth) -> dict[str, float]:
    """Return the box and visited errors and, for a Bayesian fit, the coverage and the half-width."""
    stimulus.check_shared([fit.model, *(run.model for run in as_runs(truth))])
    found = {"box error": box_error(fit.law, truth), "visited error": visited_error(fit.law, truth)}
    if fit.covariance is not None:
        found |= {"coverage": coverage(fit, truth), "half-width": half_width(fit, truth)}
    return found
