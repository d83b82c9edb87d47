# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 3: a law of the ECM
#
# Can one snapshot recover how mutation depends on the matrix? This is case (ii) of the local model: $Q =
# \delta_0 c_1\, m(v)$ with $\delta_0$ known. The true $m$ is the paper's bump, which is zero below $v = 1 -
# \kappa$.

# %% tags=["hide-cell"]
import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots, studies

# %% tags=["parameters", "hide-cell"]
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's δ
caption_alphas: list[float] = [1e-12, 1e-12, 1e-12]  # one α for each noise level, or one for all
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
nb = kit.Notebook("fig3", globals())
truth = ml.simulate(nb.model, ml.bump_law(delta_0, kappa), T, n)
found = studies.paper_figure(truth, "ii", noise_levels, caption_alphas, seed, d_eta)

# %% [markdown]
# ## At the caption's α

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the caption's α."
nb.show(plots.reconstructions(found.caption, truth), "caption", alt)

# %% [markdown]
# Mind the vertical scales. On the right of each panel the fit follows the bump, but on the left it grows
# spikes many times higher than the true law. Thin ECM exists only at the start, when the switch is all but
# shut, so a huge value there changes the snapshot very little. With α this small the minimiser spends such
# values on fitting the noise.
#
# Even the exact data do it. The bump is not piecewise linear, so no law on the mesh fits them perfectly,
# and the leftover acts as noise. [Data made from the mesh itself](inverse-crime) would hide this.
#
# ## At the α that our rule picks

# %%
alt = "The true law and its reconstructions from exact and noisy data, at the α of our rule."
nb.show(plots.reconstructions(found.rule, truth), "rule", alt)

# %% [markdown]
# A larger α removes the spikes. The fit now matches over the whole range, but part of that is luck: where
# the data are silent the penalty pulls $m$ to zero, and there the bump happens to be zero too. The hatching
# marks that part.
#
# ## The numbers
#
# [Reading a reconstruction](reading) explains the marks and the columns.

# %% tags=["ill-conditioned"]
nb.table(found.table)
nb.record_fits(found.table)

# %% [markdown]
# At 1% noise the box error is {glue:text}`fig3/box_error_caption_1:.0%` at the caption's α, and
# {glue:text}`fig3/box_error_rule_1:.1%` at our rule's, α = {glue:text}`fig3/alpha_rule_1:.0e`.
#
# **Case (ii) works well, but not at α = 10⁻¹².** We recommend the larger value.
