"""The exact derivative of the solution with respect to the law's unknowns, by a tangent-linear sweep."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..checks import Array
from ..forward import kernels, stepper
from ..forward.kernels.step import Stages
from ..forward.kernels.tangent import Factor, Linearisation, advance_columns
from ..forward.laws import Table
from ..forward.model import Model
from ..forward.reactions import Reactions
from ..forward.schemes import Segment
from .basis import Basis

Leg = list[Segment]  # the way from one snapshot to the next


def _factor(values: Array, stages: int, nodes: int, dtype: Any) -> Factor:
    used = (values[:-1] != 0) | (values[1:] != 0)
    width, count = int(used.sum(axis=1).max()), values.shape[1]
    return Factor(
        values=np.ascontiguousarray(values, float),
        first=np.minimum(used.argmax(axis=1), count - width).astype(np.int32),
        width=width,
        at_nodes=np.zeros((stages, count + width, nodes), dtype),  # `held` starts at the spare ones
        held=np.full((stages, nodes), count, np.int32),
    )


def _work_space(model: Model, basis: Basis, stages: int, nodes: int, dtype: Any) -> Linearisation:
    own_stages = stages if model.reactions else 0
    return Linearisation(
        u=np.zeros((stages, 3, nodes), dtype),
        A=np.zeros((stages, 4, nodes), dtype),
        slopes=np.zeros((stages, 8, nodes), dtype),
        C=_factor(basis.C, stages, nodes, dtype),
        V=_factor(basis.V, stages, nodes, dtype),
        visited=np.zeros(basis.shape, bool),
        cells=np.zeros((2, nodes), np.uint32),
        places=np.zeros((2, nodes)),
        own_states=np.zeros((own_stages, 3, nodes)),
        own_slopes=np.zeros((own_stages, 3, 3, nodes), dtype),
    )


def _bursts(model: Model, table: Table, state: Array, segment: Segment, shared: Linearisation) -> Iterator[Stages]:
    """Yield the steps for the kernel. With a user's reactions they come singly, and NumPy advances `state`."""
    if not model.reactions:
        yield from stepper.bursts(model, segment, 0, segment.steps)
        return
    reactions, stage_length = Reactions(model), segment.scheme.length * segment.dt
    steps = stepper.steps_with_formulas(model, table, state.copy(), segment)
    singly = stepper.bursts(model, segment, 0, segment.steps, most=1)
    for step, times, stages in zip(steps, segment.stage_times(0, segment.steps), singly, strict=True):
        for i, (u, t) in enumerate(zip(step.inputs, times, strict=True)):
            shared.own_states[i], shared.own_slopes[i] = u, stage_length * reactions.slopes(u, t)
        yield stages
        state[:] = step.end


def sweep(
    model: Model, basis: Basis, m: Array, u: Array, legs: list[Leg], unknowns: Array, dtype: Any
) -> dict[int, Array]:
    """Return ∂(state after each leg)/∂m, indexed [leg, field, x, y], for each of the unknowns that the run visits.

    Each thread takes a share of the unknowns and repeats the forward solve, which costs little beside them.
    """
    n, table = u.shape[-1], basis.table(m)
    nodes = (n + 2) ** 2
    most_stages = max(len(segment.scheme.times) for leg in legs for segment in leg)
    threads = 1 if model.reactions else max(1, min(kernels.THREADS, len(unknowns)))  # NumPy would hold the GIL
    found: dict[int, Array] = defaultdict(lambda: np.zeros((len(legs), *u.shape), dtype))

    @np.errstate(all="ignore")  # an unstable sweep shows in its result
    def some_columns(thread: int, meet: Callable[[], Any]) -> None:
        mine = unknowns[thread::threads]
        which = np.column_stack(np.divmod(mine, basis.shape[1]))
        columns = np.zeros((len(mine), 3, nodes), dtype)
        shared = _work_space(model, basis, most_stages, nodes, dtype)
        work = np.stack([stepper.pad(u)] * 3)
        rule, column_rule = stepper.sensing(model, n), stepper.sensing(model, n, dtype)
        for position, leg in enumerate(legs):
            for segment in leg:
                k, column_k = (stepper.rates(model, n, table, segment, real) for real in (float, dtype))
                for stages in _bursts(model, table, work[0], segment, shared):
                    advance_columns(work, stages, rule, table.values, k, columns, which, shared, column_rule, column_k)
                    meet()  # lets an interrupt stop every thread
            for c in np.flatnonzero(shared.visited.ravel()[mine]):
                found[mine[c]][position] = stepper.unpad(columns[c])

    stepper.together(some_columns, threads)
    return found
