"""The paper's local scheme in two other libraries. Each returns a function that solves from an initial state."""

import numpy as np


def with_jax(model, law, n, dt, steps):
    """The whole time loop under one jit, in double precision, with the law compiled in. `law` takes jax.numpy."""
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    dx2 = (model.L / (n - 1)) ** 2

    def around(a):
        a = jnp.pad(a, 1, mode="reflect")
        return a[2:, 1:-1], a[:-2, 1:-1], a[1:-1, 2:], a[1:-1, :-2]

    def step(u, omega):
        c1, c2, v = u
        room, Q, beside = 1 - (c1 + c2 + v) / model.K_c, omega * law(jnp, c1, v), around(v)

        def change(c, D, eta):
            faces = zip(around(c), beside, strict=True)
            return (
                sum(D / dx2 * (b - c) - eta / (2 * dx2) * (b + c) * (w - v) for b, w in faces) + model.mu_c * c * room
            )

        dv = model.mu_v * model.K_c * jnp.maximum(room, 0) - model.rho * (c1 + c2) * v
        return (
            c1 + dt * (change(c1, model.D1, model.eta1) - Q),
            c2 + dt * (change(c2, model.D2, model.eta2) + Q),
            v + dt * dv,
        ), None

    solve = jax.jit(lambda u: jax.lax.scan(step, u, model.omega(dt * np.arange(steps)))[0])
    compiled = solve.lower(tuple(np.zeros((3, n, n)))).compile()
    return lambda u: np.array(compiled(tuple(u)))


def with_py_pde(model, n, dt, steps):
    """The linear law. Its cells are centred on our nodes, so its walls lie half a cell further out."""
    import pde

    half = model.L / (n - 1) / 2
    grid = pde.CartesianGrid([[-half, model.L + half]] * 2, n)
    room = f"(1 - (c1 + c2 + v)/{model.K_c})"
    Q = f"(1 + tanh((t - {model.t_12})/{model.t_s}))/2*{model.delta_0}*c1"

    def change(c, D, eta):
        return f"{D}*laplace({c}) - {eta}*({c}*laplace(v) + dot(gradient({c}), gradient(v))) + {model.mu_c}*{c}*{room}"

    equations = {
        "c1": f"{change('c1', model.D1, model.eta1)} - {Q}",
        "c2": f"{change('c2', model.D2, model.eta2)} + {Q}",
        "v": f"{model.mu_v * model.K_c}*({room} + Abs({room}))/2 - {model.rho}*(c1 + c2)*v",
    }

    def state(u):
        return pde.FieldCollection([pde.ScalarField(grid, field) for field in u])

    sample = state(np.zeros((3, n, n)))
    stepper = pde.EulerSolver(pde.PDE(equations, bc={"derivative": 0}), backend="numba").make_stepper(sample, dt)
    stepper(sample, 0.0, dt)

    def solve(u):
        stepper(fields := state(u), 0.0, steps * dt)
        return fields.data

    return solve
