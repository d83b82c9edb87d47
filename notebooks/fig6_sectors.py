# ---
# jupyter:
#   book:
#     seconds: 30
#     tolerance: direct
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 6: the sensing disc
#
# A cell at $\mathbf{x}$ is pulled along $\mathbf{n}$ by whatever lies at $\mathbf{x} + \mathbf{y}$, within a disc
# of radius $R$. The paper cuts this disc into rings, doubles the number of sectors from each ring to the next,
# and places each sector's pull at its barycentre.
#
# ```{image} ../figures/fig6_disc.png
# :class: mb-3
# :alt: The sensing disc, cut into rings of sectors over the grid.
# ```
#
# The right panel shows the solver's own arrays for `quadrature="sectors"`. With our radius and number of rings,
# the sectors are much finer than the grid (crosses).

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from dataclasses import replace

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures
from notebook_kit.studies import verification

# %% tags=["parameters", "hide-cell"]
n: int = 129  # nodes along a side
T: float = 15.0  # time of the snapshot
sizes: list[int] = [97, 129, 193]  # grids on which the two rules are compared
rings: list[int] = [4, 5, 8]  # the number of annuli to use on each
T_compare: float = 1.0  # length of those runs
kappa: float = 0.5  # width of the bump in v
D1: float = ml.Model.D1  # diffusion of primary cells
D2: float = ml.Model.D2  # diffusion of mutated cells
mu_c: float = ml.Model.mu_c  # proliferation rate
K_c: float = ml.Model.K_c  # carrying capacity
rho: float = ml.Model.rho  # ECM degradation
mu_v: float = ml.Model.mu_v  # ECM remodelling
t_12: float = ml.Model.t_12  # midpoint of the mutation switch
t_s: float = ml.Model.t_s  # width of the switch
delta_0: float = ml.Model.delta_0  # mutation rate
L: float = ml.Model.L  # side of the tissue
R: float = ml.Model.R  # sensing radius
kernel: str = ml.Model.kernel  # cone or constant
S_cc: list[list[float]] = ml.Model.S_cc  # adhesion between the populations
S_cv: list[float] = ml.Model.S_cv  # adhesion of each population to the ECM
quadrature: str = ml.Model.quadrature  # stencil, or the paper's sectors
s: int = ml.Model.s  # annuli of the sector rule
h: int = ml.Model.h  # the innermost annulus has 2^h sectors

# %% tags=["remove-cell"]
nb = kit.Notebook("fig6", globals())
model = replace(nb.model, transport="nonlocal")

# %% alt="The sensing disc, cut into rings of sectors over the grid." figure="fig6_disc" tags=["remove-output", "rerun-after"]
pictures.sensing_disc(model, n)

# %% [markdown]
# ## Sectors against the stencil
#
# Our default, [a fixed stencil](../book/adhesion_scheme.md), is about ten times cheaper. We compare the two at
# the [long reading's](readings) snapshot, and then on a shorter run as grid and rings are refined together. The
# tables give relative differences.

# %%
law = ml.bump_law(delta_0, kappa)
at_snapshot = verification.between_quadratures(model, law, T, [n], [s])
nb.table(at_snapshot)

# %% alt="The difference between the two rules falls as grid and sectors are refined." figure="fig6_gap"
gap = verification.between_quadratures(model, law, T_compare, sizes, rings)
pictures.curves({"sectors against stencil": gap})

# %%
nb.table(verification.with_order(gap))

# %%
coarse = ml.simulate(model, law, T, n, frames=2)
fine = ml.simulate(model, law, T, 2 * n - 1, frames=2)
grid_error = verification.difference(coarse.final, fine.final)
nb.table(grid_error.to_frame("against a grid twice as fine").T)

# %% tags=["remove-cell"]
nb.record(gap_c1=at_snapshot.c1.iloc[0], gap_c2=at_snapshot.c2.iloc[0])
nb.record(
    gap_order=verification.with_order(gap).order.iloc[-1], grid_error=grid_error.c1
)

# %% [markdown]
# On the paper's grid the rules differ by {glue:text}`fig6/gap_c1:.1%` in $c_1$ and {glue:text}`fig6/gap_c2:.1%`
# in $c_2$, while the grid is {glue:text}`fig6/grid_error:.1%` from one twice as fine. **They converge as grid
# and rings are refined, with order {glue:text}`fig6/gap_order:.1f`, and differ by about the grid's own error or
# less.**
