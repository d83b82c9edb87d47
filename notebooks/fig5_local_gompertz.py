# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 5: a general law, with Gompertz growth
#
# Does the result depend on how the mutated cells grow? This is [Figure 4](fig4_local_case_iii.ipynb) again,
# with Gompertz growth for $c_2$ in the data and in the fit.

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
c2_growth: str = "gompertz"  # logistic or gompertz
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
nb = kit.Notebook("fig5", globals())
truth = ml.simulate(nb.model, ml.bump_law(delta_0, kappa), T, n)
found = studies.paper_figure(truth, "iii", noise_levels, caption_alphas, seed, d_eta)

# %% [markdown]
# ## At the caption's α

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the caption's α."
nb.show(plots.reconstructions(found.caption, truth), "caption", alt)

# %% [markdown]
# The picture is that of Figure 4: the fits are zero outside the sliver that the cells visit.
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
# Gompertz's rate, $\log(1/f)$ for a filled share $f$ of the tissue, is close to the logistic $1 - f$ when
# $f$ is near 1. The mutated cells appear only after the matrix has filled the tissue, so they hardly feel
# the difference.
#
# ## The numbers
#
# [Reading a reconstruction](reading) explains the marks and the columns.

# %%
nb.table(found.table)
nb.record_fits(found.table)

# %% [markdown]
# At 1% noise and the caption's α the visited error is {glue:text}`fig5/visited_error_caption_1:.1%`,
# against {glue:text}`fig4/visited_error_caption_1:.1%` in Figure 4.
#
# **The growth rule changes little, as the paper says.**
