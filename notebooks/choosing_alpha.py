# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Choosing α
#
# How much does α matter, and which rule finds a good one? We fit case (ii) at every rung of the paper's
# ladder, from 10⁻¹ to 10⁻¹², at each noise level.

# %% tags=["hide-cell"]
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots, studies

# %% tags=["parameters", "hide-cell"]
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's δ
seed: int = 0  # of the noise
T: float = 15.0  # time of the snapshot
kappa: float = 0.5  # width of the bump in v
n: int = 129  # nodes along a side
c2_growth: str = "logistic"  # or gompertz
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
nb = kit.Notebook("alpha", globals())
truth = ml.simulate(nb.model, ml.bump_law(delta_0, kappa), T, n)
data = {noise: ml.add_noise(truth.snapshot, noise, seed) for noise in noise_levels}
ladders = {studies.label(noise): studies.ladder(nb.model, data[noise], "ii", noise) for noise in data}
picks = pd.DataFrame({name: studies.rule_picks(fits) for name, fits in ladders.items()})

# %% [markdown]
# ## Try it
#
# Move the sliders. Every curve is a full reconstruction, computed when the book was built.

# %% tags=["nbval-ignore-output"]
kit.explorer(ladders, picks.loc["discrepancy"].to_dict(), truth)

# %% [markdown]
# A large α flattens the bump. A small one lets spikes grow at low $v$, where cells hardly went. Between
# them lies a wide range in which α barely matters.
#
# ## Four rules
#
# - **discrepancy** is [our rule](our-rule), which divides each field's residual by its own noise.
# - **morozov** is the textbook form: the largest α whose plain residual is within 1% of the plain noise.
# - **lcurve** takes the corner of $\log\|m\|$ against $\log\|K(m) - d\|$, which we define as the rung
#   farthest below the chord between the curve's ends.
# - **gcv**, generalised cross-validation, minimises $\|K(m) - d\|^2/(N - \text{dof})^2$ over $N$ data.
#
# The last two need no noise level. Each can be passed to `reconstruct` as `rule=`.

# %% tags=["ill-conditioned"]
tables = {name: studies.table(fits, truth) for name, fits in ladders.items()}
errors = pd.DataFrame({name: table["visited error"] for name, table in tables.items()}).rename_axis("α")
nb.show(
    plots.curves({"visited error": errors}),
    "errors",
    "The error is least at middling α, for all noise.",
)
nb.table(errors.rename("{:.0e}".format).add_suffix(": error"))

# %%
chosen = {(name, rule): ladders[name][alpha] for name in picks for rule, alpha in picks[name].items()}
nb.table(scored := studies.table(chosen, truth)[["α", "box error", "visited error"]])

# %% tags=["remove-cell"]
nb.record(**{f"worst_{rule}": scored["visited error"][:, rule].max() for rule in picks.index})

# %% [markdown]
# The worst visited error over the three noise levels is {glue:text}`alpha/worst_discrepancy:.1%` for our
# rule, {glue:text}`alpha/worst_morozov:.0%` for the textbook one, {glue:text}`alpha/worst_lcurve:.1%` for
# the L-curve and {glue:text}`alpha/worst_gcv:.1%` for GCV.
#
# The textbook rule oversmooths noisy data. The noise on $v$ fills the plain residual, so a fit can be far
# off in the cells and still pass. On exact data the danger is the opposite one: only the error of the mesh
# is left, and GCV and the textbook rule take it for signal and pick too small an α. The L-curve does well
# here, with no noise level at all. That 3% noise beats exact data at middling α is luck: this draw happens
# to offset the error of the mesh.
#
# **Use our rule or the L-curve, and distrust any feature that moves when α changes tenfold.**
