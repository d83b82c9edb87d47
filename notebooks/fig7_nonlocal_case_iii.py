# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 7: a general law in the nonlocal model
#
# Does the method survive cell adhesion? This is case (iii) of the [nonlocal model](../book/adhesion.md),
# with the law of Figure 4. Adhesion keeps a dense core alive, so the cells visit more of the plane.

# %% tags=["hide-cell"]
import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots, studies

# %% tags=["parameters", "hide-cell"]
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's δ
caption_alphas: list[float] = [1e-4, 1e-4, 1e-4]  # one α for each noise level, or one for all
seed: int = 0  # of the noise
T: float = 15.0  # time of the snapshot
kappa: float = 0.5  # width of the bump in v
n: int = 129  # nodes along a side
d_eta: float = 0.0625  # step of the law's mesh
c2_growth: str = "logistic"  # logistic or gompertz
transport: str = "nonlocal"  # local or nonlocal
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

# %%
nb = kit.Notebook("fig7", globals())
truth = ml.simulate(nb.model, ml.bump_law(delta_0, kappa), T, n)
found = studies.paper_figure(truth, "iii", noise_levels, caption_alphas, seed, d_eta)

# %% [markdown]
# ## At the caption's α

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the caption's α."
nb.show(plots.reconstructions(found.caption, truth), "caption", alt)

# %% [markdown]
# The orange outline now runs from the thin fringe of the tumour, at top left, to its dense core, at bottom
# right. It still misses the corner where the true law is large. With exact data the fit is right along the
# outline, though the hatching warns that in the core this is partly luck: the true law is zero there, like
# the penalty's guess. With noise the fit grows blotches, on the outline and along the left edge.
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
# The rule answers the noise with a large α. That shrinks the blotches, but the rates per cell show that
# they are still there.
#
# ## The numbers
#
# [Reading a reconstruction](reading) explains the marks and the columns.

# %%
nb.table(found.table)
nb.record_fits(found.table)

# %% [markdown]
# ## Leaving out the ECM
#
# To find the cause, we repeat one noisy fit at the caption's α with a single change: the measured $v$ is
# left out of the misfit.

# %%
level = studies.label(min((noise for noise in noise_levels if noise), default=0))
cells_only = {f"{level}, no v": studies.without_ecm(found.caption[level])}
alt = "Without the noisy ECM data, the fit follows the true law where cells went."
nb.show(plots.reconstructions(cells_only, truth, per_cell=True), "without_ecm", alt)
nb.table(repeated := studies.table(cells_only, truth))

# %% tags=["remove-cell"]
nb.record(visited_error_without_ecm=repeated["visited error"].iloc[0])

# %% [markdown]
# At the caption's α the visited error is {glue:text}`fig7/visited_error_caption_0:.1%` with exact data, and
# {glue:text}`fig7/visited_error_caption_1:.0%` at 1% noise. Without $v$, the same noisy cells give
# {glue:text}`fig7/visited_error_without_ecm:.1%`.
#
# The cause is that of [Figure 5](fig5_local_gompertz.ipynb). The noise on $v$ is hundreds of times that on
# the cells, and the paper's functional weighs all three alike. Here the two populations adhere differently,
# so the law shapes $v$, and the fit bends the law to follow that noise.
#
# **With noise, the unweighted functional fails in the nonlocal model. The data are not at fault.** Weighing
# each field by its noise, as [our method](../book/bayes.md) does, is the remedy.
