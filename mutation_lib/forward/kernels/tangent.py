"""The derivative of a step with respect to the law's unknowns: the scheme, differentiated exactly."""

from typing import NamedTuple

import numpy as np

from ...checks import Array
from . import U, entry, inner, loop
from .sensing import Sensing, sense
from .step import LEAST_FILLED, Rates, Stages, copy, locate, mirror, mix, outflow, spread, stage, velocity


class Factor(NamedTuple):
    """One of the two families in Q = Σ m_lk C_l(c1) V_k(v), with work space for the stages of a step."""

    values: Array  # [table node, function]
    first: Array  # in each cell of the table, only functions first … first + width − 1 are not zero
    width: int
    at_nodes: Array  # [stage, function, grid node]
    held: Array  # [stage, grid node]: the `first` that `at_nodes` holds


class Linearisation(NamedTuple):
    """What all the columns of the Jacobian share in one step, in their precision."""

    u: Array  # [stage, field, node]
    A: Array
    slopes: Array  # of Δt × the reaction terms: f1 and f2 by c1, c2 and v; f3 by c and v
    C: Factor
    V: Factor
    visited: Array  # [l, k]: a column is zero, and is skipped, until some node's state enters its support
    cells: Array  # [axis, node], of the law's table
    places: Array  # within those cells
    own_states: Array  # [stage, field, node], of a model with a user's reactions, which NumPy steps; else empty
    own_slopes: Array  # [stage, term, field, node], of Δt × those reactions


@loop
def _locate_all(cells: Array, places: Array, u: Array, table: Array, k: Rates) -> None:
    """Find each node's cell of the table, and its place in it: along c1 (first row) and along v."""
    for at in range(u.shape[1]):
        a, b, places[0, at], places[1, at] = locate(u[0, at], u[2, at], table, k)
        cells[0, at], cells[1, at] = np.int32(a), np.int32(b)


@loop
def _law_slopes(J: Array, cells: Array, places: Array, u: Array, table: Array, k: Rates) -> None:
    """Put ∂Q/∂c1 and ∂Q/∂v in J[0] and J[2]."""
    one = U(1)
    for at in range(u.shape[1]):
        a, b = U(cells[0, at]), U(cells[1, at])
        by_c1, by_v = table[a + one, b] - table[a, b], table[a, b + one] - table[a, b]
        twist = table[a + one, b + one] - table[a + one, b] - by_v
        J[0, at], J[2, at] = k.per_c1 * (by_c1 + places[1, at] * twist), k.per_v * (by_v + places[0, at] * twist)
    for at in range(u.shape[1]):  # past the table, a law is flat in v
        J[2, at] *= (u[2, at] >= 0) & (u[2, at] * k.per_v <= table.shape[1] - 1)


@loop
def _move_supports(C: Factor, V: Factor, visited: Array, i: int, cells: Array) -> None:
    """Where a node has left the support of some functions, clear them, and note those that it has met."""
    C_now, V_now, C_held, V_held = C.at_nodes[i], V.at_nodes[i], C.held[i], V.held[i]
    for at in range(cells.shape[1]):
        l, j = C.first[U(cells[0, at])], V.first[U(cells[1, at])]
        if l != C_held[at] or j != V_held[at]:
            for offset in range(V.width):
                V_now[U(V_held[at] + offset), at] = 0
            for offset in range(C.width):
                C_now[U(C_held[at] + offset), at] = 0
                for other in range(V.width):
                    visited[U(l + offset), U(j + other)] = True
            C_held[at], V_held[at] = l, j


@loop
def _fill(out: Array, values: Array, first: Array, width: int, cells: Array, places: Array) -> None:
    """Evaluate at each node the functions of one factor that are not zero there."""
    for offset in range(width):
        for at in range(len(cells)):
            cell, f = U(cells[at]), U(first[at] + offset)
            out[f, at] = values[cell, f] + places[at] * (values[cell + U(1), f] - values[cell, f])


@inner
def _read_law(lin: Linearisation, i: int, u: Array, table: Array, k: Rates) -> None:
    """Evaluate the law's slopes and its factors at every node. Short loops run far faster than one long one."""
    C, V, cells, places = lin.C, lin.V, lin.cells, lin.places
    _locate_all(cells, places, u, table, k)
    _law_slopes(lin.slopes[i], cells, places, u, table, k)
    _move_supports(C, V, lin.visited, i, cells)
    _fill(C.at_nodes[i], C.values, C.held[i], C.width, cells[0], places[0])
    _fill(V.at_nodes[i], V.values, V.held[i], V.width, cells[1], places[1])


@loop
def _reaction_slopes(J: Array, u: Array, k: Rates, omega: float) -> None:
    for at in range(u.shape[1]):
        c1, c2, v = u[0, at], u[1, at], u[2, at]
        by_c1, by_v, room = omega * k.dt * J[0, at], omega * k.dt * J[2, at], k.K_c - (c1 + c2) - v
        remodelling = k.mu_v if room > 0 else 0.0
        J[0, at], J[1, at], J[2, at] = k.mu_c * (room - c1) - by_c1, -k.mu_c * c1, -k.mu_c * c1 - by_v
        J[3, at], J[4, at], J[5, at] = by_c1 - k.mu_c * c2, k.mu_c * (room - c2), by_v - k.mu_c * c2
        J[6, at], J[7, at] = -k.rho * v - remodelling, -k.rho * (c1 + c2) - remodelling
    if k.gompertz:
        for at in range(u.shape[1]):
            filled = (u[0, at] + u[1, at] + u[2, at]) / k.K_c
            crowding = k.mu_c * u[1, at] * (1 - 1 / filled if filled > LEAST_FILLED else 1.0)
            J[3, at], J[5, at] = J[3, at] + crowding, J[5, at] + crowding
            J[4, at] += crowding + k.mu_c * k.K_c * (filled - 1 - np.log(max(filled, LEAST_FILLED)))


@loop
def update_column(
    out: Array, du: Array, dA: Array | None, u: Array, A: Array | None,
    J: Array, C: Array, V: Array, k: Rates, omega: float, blend: float,
) -> None:  # fmt: skip
    """The derivative of `step.update`, for the unknown whose basis function is C·V."""
    m, rest = k.m, np.float32(1) - blend
    for at in range(m, m * m - m):
        i = U(at)
        d1, d2, d3, source = du[0, i], du[1, i], du[2, i], omega * k.dt * C[i] * V[i]
        f1 = spread(du, 0, at, m, velocity(u, A, 0, at, m), k.D1, k.drift1, J[0, i]) - source
        f2 = spread(du, 1, at, m, velocity(u, A, 1, at, m), k.D2, k.drift2, J[4, i]) + source
        f1 += J[1, i] * d2 + J[2, i] * d3 - k.drift1 * outflow(u, 0, at, m, velocity(du, dA, 0, at, m))
        f2 += J[3, i] * d1 + J[5, i] * d3 - k.drift2 * outflow(u, 1, at, m, velocity(du, dA, 1, at, m))
        f3 = J[6, i] * (d1 + d2) + J[7, i] * d3
        out[0, i] = blend * (d1 + f1) + rest * out[0, i]
        out[1, i] = blend * (d2 + f2) + rest * out[1, i]
        out[2, i] = blend * (d3 + f3) + rest * out[2, i]


@loop
def _add_own_reactions(out: Array, du: Array, J: Array, blend: float) -> None:
    for f in range(3):
        for at in range(du.shape[1]):
            out[f, at] += blend * (J[f, 0, at] * du[0, at] + J[f, 1, at] * du[1, at] + J[f, 2, at] * du[2, at])


@inner
def _step_column(
    column: Array, spare: Array, ds: Sensing | None, lin: Linearisation, l: int, j: int, k: Rates,
    omegas: Array, blends: Array, keep: float,
) -> None:  # fmt: skip
    """Advance the derivative by the unknown (l, j) through one step. Heun's two stages end back in `column`."""
    du, other, size = column, spare[0], k.m * k.m
    if keep:
        du = spare[1]
        copy(du, column, 0, size)
    for i in range(len(omegas)):
        J, C, V = lin.slopes[i], lin.C.at_nodes[i, l], lin.V.at_nodes[i, j]
        if ds is None:
            update_column(other, du, None, lin.u[i], None, J, C, V, k, omegas[i], blends[i])
        else:
            sense(lin.u[i], du, ds, k.K_c, 1, k.m - 2)
            update_column(other, du, ds.A, lin.u[i], lin.A[i], J, C, V, k, omegas[i], blends[i])
        if len(lin.own_slopes):
            _add_own_reactions(other, du, lin.own_slopes[i], blends[i])
        mirror(other, k.m, 1, k.m - 2)
        du, other = other, du
    if keep:
        mix(column, du, np.float32(1 - keep), 0, size)


@entry
def advance_columns(
    work: Array, stages: Stages, s: Sensing | None, table: Array, k: Rates,
    columns: Array, which: Array, lin: Linearisation, ds: Sensing | None, dk: Rates,
) -> None:  # fmt: skip
    """Advance the state work[0] and its derivatives by the unknowns which[c] = (l, k), by a second-order scheme."""
    state, size, blends = work[0], k.m * k.m, stages.blends.astype(columns.dtype)
    spare = np.zeros((2, 3, size), columns.dtype)
    for omegas in stages.omegas:
        u, other = work[1], work[2]
        copy(u, state, 0, size)
        for i in range(len(omegas)):
            if len(lin.own_states):
                copy(u, lin.own_states[i], 0, size)
            copy(lin.u[i], u, 0, size)
            _read_law(lin, i, u, table, k)
            _reaction_slopes(lin.slopes[i], u, k, omegas[i])
            stage(other, u, s, table, k, omegas[i], stages.blends[i], range(1, k.m - 1))
            if s is not None:
                copy(lin.A[i], s.A, 0, size)
            u, other = other, u
        mix(state, u, 1 - stages.keep, 0, size)
        switch = omegas.astype(columns.dtype)
        for c, (l, j) in enumerate(which):
            if lin.visited[l, j]:
                _step_column(columns[c], spare, ds, lin, l, j, dk, switch, blends, stages.keep)
