# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 4: a general law
#
# What if nothing is known of the law's form? This is case (iii) of the local model: the fit seeks any
# $m(c_1, v)$ on a mesh of 17 × 17 nodes. The data come from the same law as in Figure 3, $\delta_0 c_1$
# times the bump.

# %% tags=["hide-cell"]
import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots, studies

# %% tags=["parameters", "hide-cell"]
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's δ
caption_alphas: list[float] = [1e-8, 1e-5, 1e-5]  # one α for each noise level, or one for all
seed: int = 0  # of the noise
T: float = 15.0  # time of the snapshot
kappa: float = 0.5  # width of the bump in v
n: int = 129  # nodes along a side
d_eta: float = 0.0625  # step of the law's mesh
c2_growth: str = "logistic"  # logistic or gompertz
transport: str = "local"  # local or nonlocal
D1: float = ml.Model.D1  # diffusion of primary cells
D2: float = ml.Model.D2  # diffusion of mutated cells
eta1: float = ml.Model.eta1  # haptotaxis of primary cells
eta2: float = ml.Model.eta2  # haptotaxis of mutated cells
mu_c: float = ml.Model.mu_c  # proliferation rate
K_c: float = ml.Model.K_c  # carrying capacity
rho: float = ml.Model.rho  # ECM degradation
mu_v: float = ml.Model.mu_v  # ECM remodelling
t_12: float = ml.Model.t_12  # midpoint of the mutation switch
t_s: float = ml.Model.t_s  # width of the switch
delta_0: float = ml.Model.delta_0  # mutation rate
L: float = ml.Model.L  # side of the tissue

# %%
nb = kit.Notebook("fig4", globals())
truth = ml.simulate(nb.model, ml.bump_law(delta_0, kappa), T, n)
found = studies.paper_figure(truth, "iii", noise_levels, caption_alphas, seed, d_eta)

# %% [markdown]
# ## At the caption's α

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the caption's α."
nb.show(plots.reconstructions(found.caption, truth), "caption", alt)

# %% [markdown]
# The true law is largest in the top right corner, where cells are dense and the matrix is thick. No part of
# the tissue is in that state once the switch opens: it would be over the carrying capacity. The cells live
# in the thin orange sliver at the left edge, and the fits are zero almost everywhere else. The blotches in
# the fit from exact data are artefacts of its small α. All four panels share one colour scale.
#
# ## At the α that our rule picks

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the α of our rule."
nb.show(plots.reconstructions(found.rule, truth), "rule", alt)

# %% [markdown]
# The same fits follow as a rate per cell, $Q/c_1$, on a logarithmic $c_1$ axis. This opens up the strip
# where the cells live.

# %%
alt = "The same fits as rates per cell. They follow the true law only inside the visited outline."
nb.show(plots.reconstructions(found.rule, truth, per_cell=True), "per_cell", alt)

# %% [markdown]
# Inside the outline the fits reproduce the rise of the rate with $v$. At higher densities they fall to zero
# within one cell of the mesh. The bright patches at the left edge are states that no cell visits: there the
# fit leaves $Q(0, v)$ slightly above zero, which is a huge rate per cell.
#
# ## The numbers
#
# [Reading a reconstruction](reading) explains the marks and the columns.

# %%
nb.table(found.table)
nb.record_fits(found.table)

# %% [markdown]
# At 1% noise and the caption's α, the visited error is {glue:text}`fig4/visited_error_caption_1:.1%` and
# the box error {glue:text}`fig4/box_error_caption_1:.0%`. The exact data do worse, with a visited error of
# {glue:text}`fig4/visited_error_caption_0:.1%`, because their caption's α is small enough to fit the error
# of the mesh.
#
# **One snapshot fixes the law along a sliver of the plane.** [A better experiment](designs.ipynb) recovers
# the rest.
