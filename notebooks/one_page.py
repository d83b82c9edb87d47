# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The whole inversion on one page
#
# How little code does the paper's method need? Here is all of it, for case (ii) of the local model in the
# [long reading](readings), with only NumPy and SciPy's `least_squares`. The grid has 49² nodes, so that it runs
# in seconds. The library comes in only at the end, to check the answer.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures

# %% tags=["parameters"]
n: int = 49  # nodes along a side
T: float = 15.0  # time of the snapshot
steps: int = 100  # in time; a finer grid needs more
noise: float = 0.01  # the paper's δ
seed: int = 0  # of the noise
alpha: float = 1e-4  # Tikhonov's α: the commonest in the paper's captions

# %% tags=["remove-cell"]
nb = kit.Notebook("one_page", globals())

# %% [markdown]
# ## The model
#
# The state `u` stacks the primary cells $c_1$, the mutants $c_2$ and the ECM $v$. It starts as a small tumour
# in a rippled matrix.

# %%
D, eta = 0.00675, 0.0285  # the cells' diffusion and haptotaxis
mu_c, delta_0 = 0.25, 0.3  # their rates of growth and of mutation
rho, mu_v = 2.0, 0.4  # the ECM's rates of degradation and of regrowth

dx, dt = 4 / (n - 1), T / steps
x, y = dx * np.indices((n, n))
tumour = 0.5 * (np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 0.03) - np.exp(-9.407))
matrix = 0.5 + 0.3 * np.sin(4 * np.pi * np.hypot(x, y))
initial = np.array([tumour.clip(0), np.zeros((n, n)), matrix])

# %% [markdown]
# Cells cross the face between two nodes by diffusion, and by drift towards thicker matrix. What one node loses,
# the next gains, and none cross a wall. Three small arrays do the bookkeeping along $x$, and transposing gives $y$.
# `gradient` takes values from nodes to faces. Its transpose goes back: it gives each node what flows in, less
# what flows out.

# %%
gradient = np.diff(np.eye(n), axis=0) / dx  # a slope at each face, from two nodes
average = abs(gradient) * dx / 2  # their mean
owned = average.sum(axis=0)[:, None]  # a node on a wall owns half a cell


def along_x(c: np.ndarray, v: np.ndarray) -> np.ndarray:
    flux = eta * (average @ c) * (gradient @ v) - D * (gradient @ c)
    return gradient.T @ flux / owned


def transport(c: np.ndarray, v: np.ndarray) -> np.ndarray:
    return along_x(c, v) + along_x(c.T, v.T).T


# %% [markdown]
# Cells also grow, mutate at the rate $\omega\,\delta_0 c_1 m(v)$, and digest the matrix, which regrows. Heun's
# method steps all this through time. `snapshot` is the forward operator $K$.


# %%
def rates(u: np.ndarray, t: float, m: Callable) -> np.ndarray:
    c1, c2, v = u
    room = 1 - c1 - c2 - v
    switch = (1 + np.tanh((t - 10) / 3)) / 2
    mutation = switch * delta_0 * c1 * m(v)
    dc1 = transport(c1, v) + mu_c * c1 * room - mutation
    dc2 = transport(c2, v) + mu_c * c2 * room + mutation
    dv = -rho * (c1 + c2) * v + mu_v * room.clip(0)
    return np.array([dc1, dc2, dv])


def snapshot(m: Callable) -> np.ndarray:
    u = initial
    for t in dt * np.arange(steps):
        guess = u + dt * rates(u, t, m)
        u = (u + guess + dt * rates(guess, t + dt, m)) / 2
    return u


# %% [markdown]
# ## The data
#
# The true $m$ is the paper's bump, with our $\kappa = 0.5$. It makes one snapshot, and is then put away. (The same
# solver makes the data and fits them, as in the paper, which is kinder than any laboratory.)


# %%
def bump(v: np.ndarray) -> np.ndarray:
    inside = np.maximum(0.5**2 - (1 - v) ** 2, 1e-9)
    return np.exp(1 / 0.5**2 - 1 / inside)


exact = snapshot(bump)
sigma = noise * exact.mean(axis=(1, 2), keepdims=True)
data = exact + sigma * np.random.default_rng(seed).standard_normal(exact.shape)

# %% [markdown]
# ## The inversion
#
# The unknowns are the values of $m$ at 17 nodes, joined by straight lines. `least_squares` minimises the sum of
# the squares of a vector. So we append $\sqrt\alpha\,m$ to the residual, and that sum is Tikhonov's
# $\|K(m) - d\|^2 + \alpha\|m\|^2$. The method `"dogbox"` is a form of
# [Gauss–Newton](../book/gauss_newton.md), which the next chapter explains. It keeps our bound, $m \ge 0$.

# %%
nodes = np.linspace(0, 1, 17)


def residual(values: np.ndarray) -> np.ndarray:
    predicted = snapshot(lambda v: np.interp(v, nodes, values))
    return np.append(predicted - data, np.sqrt(alpha) * values)


start = np.full(17, 0.5)
found = least_squares(residual, start, bounds=(0, np.inf), method="dogbox")

# %% [markdown]
# ## Does the library agree?
#
# We give it the same data, time step and α, but it has its own starting guess and minimiser. This cell stops the notebook if the two solvers differ by more than
# a ten-thousandth of any field's peak, or the two fits by more than 0.01 at any node.

# %%
model = ml.Model()
truth = ml.simulate(model, ml.bump_law(), T, n, dt=dt)
fit = ml.reconstruct(model, ml.Snapshot(data, T), "ii", noise, alpha=alpha, dt=dt)

solver_gap = (abs(exact - truth.final) / exact.max(axis=(1, 2), keepdims=True)).max()
fit_gap = abs(found.x - fit.m).max()
assert solver_gap < 1e-4, f"the solvers differ by {solver_gap:.1e}"
assert fit_gap < 0.01, f"the fits differ by {fit_gap:.1e}"

# %% alt="The values found on this page lie on the library's fit. Both follow the true bump, but fall below it at v = 1." figure="one_page"
pictures.agreement(fit, truth, nodes, found.x)

# %% tags=["remove-cell"]
shares = {"this page's share of δ0": found.x, "the library's share of δ0": fit.m}
nb.table(pd.DataFrame(shares, pd.Index(nodes, name="v")))
nb.record(
    box_error=ml.box_error(fit.law, truth), cell_error=ml.cell_error(fit.law, truth)
)

# %% [markdown]
# They agree, and the law is recovered with a [box error](reading) of {glue:text}`one_page/box_error:.0%`. Most of
# that is at $v = 1$, where few cells were, so that the penalty pulls the fit down.
#
# What, then, is the rest of the library for? Here `least_squares` finds each Jacobian by nudging the 17 unknowns
# in turn, and solving the model again for each. Case (iii) has 289 unknowns, and the paper's grid has seven
# times the nodes and needs several times the steps. The library gets its Jacobians from compiled sensitivity
# equations. It also chooses the time step and α, adds adhesion, and says where a fit can be trusted.
#
# **The method is a forward solver inside a least-squares solver. The rest is speed and care.**
