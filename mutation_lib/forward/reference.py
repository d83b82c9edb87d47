"""The paper's scheme in plain NumPy: it is slow but short, and the compiled kernels are tested against it."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import correlate, map_coordinates

from ..checks import Array
from . import adhesion, stimulus
from .grid import trapezoid_weights
from .model import Model


def divergence(flux_x: Array, flux_y: Array, dx: float) -> Array:
    """Net outflow of each node. No flux crosses the boundary, and a boundary node has half a grid cell."""
    flux_x = np.concatenate([-flux_x[:1], flux_x, -flux_x[-1:]], axis=0)
    flux_y = np.concatenate([-flux_y[:, :1], flux_y, -flux_y[:, -1:]], axis=1)
    return (np.diff(flux_x, axis=0) + np.diff(flux_y, axis=1)) / dx


def transport(c: Array, D: float, w_x: Array, w_y: Array, dx: float) -> Array:
    """−∇·(c w − D∇c), from the velocities w at the faces between nodes."""
    flux_x = (c[1:] + c[:-1]) / 2 * w_x - D / dx * np.diff(c, axis=0)
    flux_y = (c[:, 1:] + c[:, :-1]) / 2 * w_y - D / dx * np.diff(c, axis=1)
    return -divergence(flux_x, flux_y, dx)


def adhesion_strength(model: Model, u: Array) -> Array:
    """g = (S_cc c + S_cv v)(K_c − c1 − c2 − v)⁺, for both populations."""
    S = np.column_stack([model.S_cc, model.S_cv])
    return np.tensordot(S, u, 1) * np.maximum(model.K_c - u.sum(axis=0), 0)


def adhesion_velocity(model: Model, u: Array) -> Array:
    """A at the nodes, indexed [population, direction, x, y]."""
    n = u.shape[-1]
    if model.quadrature == "stencil":
        W = adhesion.stencil(model, n)
        g = adhesion_strength(model, u) * trapezoid_weights(n)  # sensing stops at the boundary
        return np.array([[correlate(g_p, w, mode="constant") for w in (W, W.T)] for g_p in g])
    A = np.zeros((2, 2, n, n))
    for offset, weight in zip(*adhesion.sector_rule(model, n), strict=True):
        at = np.indices((n, n)) + offset[:, None, None]
        sensed = np.array([map_coordinates(field, at, order=1, mode="constant") for field in u])
        A += adhesion_strength(model, sensed)[:, None] * weight[:, None, None]
    return A


def face_velocities(model: Model, u: Array) -> list[tuple[Array, Array]]:
    """Each population's velocity at the faces. Only this differs between the two models."""
    if model.transport == "local":
        dx = model.L / (u.shape[-1] - 1)
        v_x, v_y = np.diff(u[2], axis=0) / dx, np.diff(u[2], axis=1) / dx
        return [(eta * v_x, eta * v_y) for eta in (model.eta1, model.eta2)]
    return [((A[1:] + A[:-1]) / 2, (B[:, 1:] + B[:, :-1]) / 2) for A, B in adhesion_velocity(model, u)]


def reactions(model: Model, u: Array) -> Array:
    """The paper's terms for growth, and for the degradation and remodelling of the ECM."""
    c1, c2, v = u
    filled = (c1 + c2 + v) / model.K_c
    room = 1 - filled
    room2 = room if model.c2_growth == "logistic" else -np.log(np.maximum(filled, 1e-12))
    dv = -model.rho * (c1 + c2) * v + model.mu_v * model.K_c * np.maximum(room, 0)
    return np.stack([model.mu_c * c1 * room, model.mu_c * c2 * room2, dv])


def rates(model: Model, law: Callable[[Array, Array], Array], u: Array, t: float) -> Array:
    """The time derivatives of c1, c2 and v."""
    c1, c2, _ = u
    dx = model.L / (u.shape[-1] - 1)
    w1, w2 = face_velocities(model, u)
    growth1, growth2, dv = reactions(model, u)
    mutation = model.omega(t) * law(c1, stimulus.at(model, u))
    dc1 = transport(c1, model.D1, *w1, dx) + growth1 - mutation
    dc2 = transport(c2, model.D2, *w2, dx) + growth2 + mutation
    return np.stack([dc1, dc2, dv])


def solve(
    model: Model, law: Callable[[Array, Array], Array], u: Array, T: float, steps: int, scheme: str = "euler"
) -> Array:
    """Return the state at time T, by Euler's method or by Heun's."""
    if model.reactions:
        raise ValueError("the reference solves the paper's terms alone: use simulate for a model with reactions")
    dt = T / steps
    for step in range(steps):
        predicted = u + dt * rates(model, law, u, step * dt)
        if scheme == "heun":
            predicted = (u + predicted + dt * rates(model, law, predicted, (step + 1) * dt)) / 2
        u = predicted
    return u
