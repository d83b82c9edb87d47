# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 8: the nonlocal model, with Gompertz growth
#
# Does the growth rule matter more when cells adhere? This is [Figure 7](fig7_nonlocal_case_iii.ipynb)
# again, with Gompertz growth for $c_2$ in the data and in the fit.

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
nb = kit.Notebook("fig8", globals())
truth = ml.simulate(nb.model, ml.bump_law(delta_0, kappa), T, n)
found = studies.paper_figure(truth, "iii", noise_levels, caption_alphas, seed, d_eta)

# %% [markdown]
# ## At the caption's α

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the caption's α."
nb.show(plots.reconstructions(found.caption, truth), "caption", alt)

# %% [markdown]
# As in Figure 7, the fit from exact data is right along the orange outline, and the noisy fits grow
# blotches. The blotches fall in the same places because both figures use the same seed.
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
# The rule again picks the largest α of the ladder, which shrinks the blotches without removing them.
#
# ## The numbers
#
# [Reading a reconstruction](reading) explains the marks and the columns.

# %%
nb.table(found.table)
nb.record_fits(found.table)

# %% [markdown]
# At 1% noise and the caption's α the visited error is {glue:text}`fig8/visited_error_caption_1:.0%`,
# against {glue:text}`fig7_nonlocal_case_iii.ipynb::fig7/visited_error_caption_1:.0%` in Figure 7.
#
# **The growth rule changes little here too.** The noise on $v$ spoils the fit for the reason given under
# Figure 7.
