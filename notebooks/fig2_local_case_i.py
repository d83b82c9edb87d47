# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 2: a law of the cells alone
#
# Can one snapshot recover a law that depends only on the primary cells? This is case (i) of the local
# model. The data come from $Q = \delta_0 c_1$, and the fit seeks any function $m(c_1)$.

# %% tags=["hide-cell"]
import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots, studies

# %% tags=["parameters", "hide-cell"]
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's δ
caption_alphas: list[float] = [1e-12, 1e-5, 1e-12]  # one α for each noise level, or one for all
seed: int = 0  # of the noise
T: float = 15.0  # time of the snapshot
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
nb = kit.Notebook("fig2", globals())
truth = ml.simulate(nb.model, ml.linear_law(delta_0), T, n)
found = studies.paper_figure(truth, "i", noise_levels, caption_alphas, seed, d_eta)

# %% [markdown]
# ## At the caption's α

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the caption's α."
nb.show(plots.reconstructions(found.caption, truth), "caption", alt)

# %% [markdown]
# Look first at the orange band, where the cells were while the switch was open. There every fit lies on the
# true line. To the right of it the fit drops towards zero. Hardly any cell mutated at those densities, so
# the data are silent and the penalty $\alpha\|m\|^2$ has its way. Exact data reach further, and overshoot
# before they give up, because they still hold a faint trace of the first moments.
#
# ## At the α that our rule picks

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the α of our rule."
nb.show(plots.reconstructions(found.rule, truth), "rule", alt)

# %% [markdown]
# The rule sees no gain in a small α once there is noise, and picks a large one. The fit then leaves the
# true line a little sooner.
#
# ## The numbers
#
# [Reading a reconstruction](reading) explains the marks and the columns.

# %%
nb.table(found.table)
nb.record_fits(found.table)

# %% [markdown]
# With exact data and the caption's α, the visited error is {glue:text}`fig2/visited_error_caption_0:.1%`
# and the box error {glue:text}`fig2/box_error_caption_0:.0%`. At 1% noise they are
# {glue:text}`fig2/visited_error_caption_1:.1%` and {glue:text}`fig2/box_error_caption_1:.0%`.
#
# **The law is recovered where cells went, and nowhere else.** The paper reports a good reconstruction over
# the accessible region; with our values of the constants that it leaves open, we find one over a small part
# of it.
