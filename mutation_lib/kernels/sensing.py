"""The adhesion velocity A, and its derivative along a perturbation du of the state."""

from typing import NamedTuple

import numpy as np

from ..checks import Array
from . import U, formula, inner, loop

Triple = tuple[float, float, float]


class Sensing(NamedTuple):
    """One thread's quadrature rule and work space."""

    A: Array  # the result: x and y components for c1, then for c2
    S: Array  # (2, 3): adhesion of each population to c1, c2 and v
    stencil: Array  # (2, reach + 1, 1 + 4k): a quadrant of the weights of A_x and of A_y
    sectors: Array  # rows of x, y, weight in A_x, weight in A_y; empty if the stencil is used
    share: Array  # (n,): 1, or 1/2 on a wall, where sensing stops
    g: Array  # (2, n + 2·margin, n + 2·margin): zero outside the tissue


@inner
def drift_field(s: Sensing | None) -> Array | None:
    """The adhesion velocity, or None for local transport. Numba compiles the two apart."""
    return None if s is None else s.A


@formula
def strength(S: Triple, K_c: float, u: Triple) -> float:
    """g = (S·u)(K_c − Σu)⁺ of one population."""
    room = K_c - u[0] - u[1] - u[2]
    return (S[0] * u[0] + S[1] * u[1] + S[2] * u[2]) * (room if room > 0 else 0.0)


@formula
def strength_change(S: Triple, K_c: float, u: Triple, du: Triple) -> float:
    """The derivative of `strength` along du."""
    bond, room = S[0] * u[0] + S[1] * u[1] + S[2] * u[2], K_c - u[0] - u[1] - u[2]
    change = (S[0] * du[0] + S[1] * du[1] + S[2] * du[2]) * room - bond * (du[0] + du[1] + du[2])
    return change if room > 0 else np.float32(0)  # type: ignore[return-value]


@formula
def _bilinear(c: Array, f: int, at: int, m: int, x: float, y: float) -> float:
    low = c[f, U(at)] + y * (c[f, U(at + 1)] - c[f, U(at)])
    return low + x * (c[f, U(at + m)] + y * (c[f, U(at + m + 1)] - c[f, U(at + m)]) - low)


@formula
def _between(u: Array, at: int, m: int, x: float, y: float) -> Triple:
    return _bilinear(u, 0, at, m, x, y), _bilinear(u, 1, at, m, x, y), _bilinear(u, 2, at, m, x, y)


@loop
def _strengths(g: Array, u: Array, du: Array | None, S: Array, K_c: float, share: Array, rows: range) -> None:
    n, margin = len(share), (g.shape[1] - len(share)) // 2
    S1, S2 = (S[0, 0], S[0, 1], S[0, 2]), (S[1, 0], S[1, 1], S[1, 2])
    for i in rows:
        for j in range(n):
            at, weight = U(i * (n + 2) + j + 1), share[i - 1] * share[j]
            here = u[0, at], u[1, at], u[2, at]
            if du is None:
                g1, g2 = strength(S1, K_c, here), strength(S2, K_c, here)
            else:
                d = du[0, at], du[1, at], du[2, at]
                g1, g2 = strength_change(S1, K_c, here, d), strength_change(S2, K_c, here, d)
            row, column = U(i - 1 + margin), U(j + margin)
            g[0, row, column], g[1, row, column] = weight * g1, weight * g2


@formula
def _corners(g: Array, up: int, down: int, j: int, b: int, wx: float, wy: float) -> tuple[float, float]:
    """The four nodes at (±a, ±b) share their weights, up to sign."""
    rising, falling = g[up, U(j + b)] - g[down, U(j - b)], g[up, U(j - b)] - g[down, U(j + b)]
    return wx * (rising + falling), wy * (rising - falling)


@loop
def _convolve(Ax: Array, Ay: Array, g: Array, W: Array, n: int, rows: range) -> None:
    margin = (g.shape[1] - n) // 2
    for i in rows:
        for a in range(W.shape[1]):
            up, down = U(i - 1 + margin + a), U(i - 1 + margin - a)
            for b in range(1, W.shape[2], 4):  # four columns a pass, to load and store A less often
                if W[0, a, b] == 0 and W[1, a, b] == 0:
                    break
                middle = W[0, a, 0] * np.float32(b == 1)
                for j in range(n):
                    at, J = U(i * (n + 2) + j + 1), j + margin
                    x0, y0 = _corners(g, up, down, J, b, W[0, a, b], W[1, a, b])
                    x1, y1 = _corners(g, up, down, J, b + 1, W[0, a, b + 1], W[1, a, b + 1])
                    x2, y2 = _corners(g, up, down, J, b + 2, W[0, a, b + 2], W[1, a, b + 2])
                    x3, y3 = _corners(g, up, down, J, b + 3, W[0, a, b + 3], W[1, a, b + 3])
                    Ax[at] += x0 + x1 + x2 + x3 + middle * (g[up, U(J)] - g[down, U(J)])
                    Ay[at] += y0 + y1 + y2 + y3


@loop
def _sum_sectors(
    A: Array, u: Array, du: Array | None, S: Array, K_c: float, sectors: Array, n: int, rows: range
) -> None:
    m, S1, S2 = n + 2, (S[0, 0], S[0, 1], S[0, 2]), (S[1, 0], S[1, 1], S[1, 2])
    for i in rows:
        for nu in range(len(sectors)):
            a, b = np.floor(sectors[nu, 0]), np.floor(sectors[nu, 1])
            x, y, wx, wy = sectors[nu, 0] - a, sectors[nu, 1] - b, sectors[nu, 2], sectors[nu, 3]
            if 1 <= i + a < n:  # this test and the range of j leave out barycentres beyond a wall
                for j in range(max(1, 1 - int(b)), min(n + 1, n - int(b))):
                    at, cell = U(i * m + j), (i + int(a)) * m + j + int(b)
                    here = _between(u, cell, m, x, y)
                    if du is None:
                        g1, g2 = strength(S1, K_c, here), strength(S2, K_c, here)
                    else:
                        d = _between(du, cell, m, x, y)
                        g1, g2 = strength_change(S1, K_c, here, d), strength_change(S2, K_c, here, d)
                    A[0, at], A[1, at] = A[0, at] + wx * g1, A[1, at] + wy * g1
                    A[2, at], A[3, at] = A[2, at] + wx * g2, A[3, at] + wy * g2


@loop
def sense(u: Array, du: Array | None, s: Sensing, K_c: float, first: int, last: int) -> None:
    """Fill s.A on the rows that a stage on rows first … last will read."""
    A, n, reach = s.A, len(s.share), s.stencil.shape[1] - 1
    m, first, last = n + 2, max(first - 1, 1), min(last + 1, n)
    for component in range(4):
        for at in range(first * m, (last + 1) * m):
            A[component, U(at)] = 0
    if len(s.sectors):
        _sum_sectors(A, u, du, s.S, K_c, s.sectors, n, range(first, last + 1))
    else:
        _strengths(s.g, u, du, s.S, K_c, s.share, range(max(first - reach, 1), min(last + reach, n) + 1))
        for p in range(2):
            _convolve(A[2 * p], A[2 * p + 1], s.g[p], s.stencil, n, range(first, last + 1))
    for x in (0, 2):  # a ghost face mirrors the face inside it, so the total flux at a wall is zero
        for j in range(1, n + 1):
            A[x, j] = -2 * A[x, m + j] - A[x, 2 * m + j]
            A[x, (n + 1) * m + j] = -2 * A[x, n * m + j] - A[x, (n - 1) * m + j]
            A[x + 1, j * m] = -2 * A[x + 1, j * m + 1] - A[x + 1, j * m + 2]
            A[x + 1, j * m + n + 1] = -2 * A[x + 1, j * m + n] - A[x + 1, j * m + n - 1]
