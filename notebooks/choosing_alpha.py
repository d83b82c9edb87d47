# ---
# jupyter:
#   book:
#     seconds: 110
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Choosing α
#
# How much does α matter, and which rule finds a good one? We fit case (ii) at each of the paper's twelve
# values, from 10⁻¹ to 10⁻¹², at each noise level. This is the [long reading](readings), where the choice
# matters most, and every fit runs to its minimum.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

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

# %% tags=["remove-cell"]
nb = kit.Notebook("alpha", globals())
model = nb.model

# %%
truth = ml.simulate(model, ml.bump_law(delta_0, kappa), T, n)
fits, picks = {}, pd.DataFrame()
for noise in noise_levels:
    data = ml.add_noise(truth.snapshot, noise, seed)
    name = studies.label(noise)
    fits[name] = studies.ladder(model, data, "ii", noise)  # a fit for each α
    picks[name] = pd.Series(studies.rule_picks(fits[name]))  # an α for each rule

# %% [markdown]
# ## Try it
#
# Move the sliders. Every curve is a full reconstruction, computed when the book was built.

# %% tags=["nbval-ignore-output"]
kit.explorer(fits, picks.loc["discrepancy"].to_dict(), truth)

# %% [markdown]
# A large α flattens the bump. A small one lets spikes grow at low $v$, which cells met only while
# the switch was all but shut. Between them
# lies a wide range in which α barely matters.
#
# ## Four rules
#
# - **discrepancy** is [our rule](our-rule), which divides each field's residual by its own noise.
# - **morozov** is the textbook form: the largest α whose plain residual is within 1% of the plain noise.
# - **lcurve** takes the corner of $\log\|m\|$ against $\log\|K(m) - d\|$, which we define as the α
#   farthest below the chord between the curve's ends.
# - **gcv**, generalised cross-validation, minimises $\|K(m) - d\|^2/(N - \text{dof})^2$ over $N$ data, where
#   dof is the number of {term}`resolved degrees of freedom`. It estimates how well the fit would predict a
#   datum that was left out.
#
# The last two need no noise level. Each can be passed to `reconstruct` as `rule=`.

# %% alt="Both errors are least at middling \u03b1, at every noise level." figure="alpha_errors"
reports = {name: studies.report(each, truth) for name, each in fits.items()}
errors = pd.concat(reports, axis=1).rename_axis("α").swaplevel(axis=1)
pictures.curves({kind: errors[kind] for kind in ("box error", "cell error")})

# %% tags=["ill-conditioned"]
chosen = {
    (name, rule): fits[name][alpha]
    for name in picks
    for rule, alpha in picks[name].items()
}
nb.table(studies.report(chosen, truth))

# %% tags=["remove-cell", "ill-conditioned"]
nb.table(errors[["box error", "cell error"]])
scored = studies.report(chosen, truth, visited=True)
for rule, worst in scored.groupby(level=1).max().iterrows():
    nb.record(**{f"worst_{rule}": worst["visited error"]})
    nb.record(**{f"worst_box_{rule}": worst["box error"]})
    nb.record(**{f"worst_cell_{rule}": worst["cell error"]})

# %% [markdown]
# The worst [cell error](reading) over the three noise levels is {glue:text}`alpha/worst_cell_discrepancy:.1%`
# for our rule, {glue:text}`alpha/worst_cell_morozov:.0%` for the textbook one,
# {glue:text}`alpha/worst_cell_lcurve:.1%` for the L-curve and {glue:text}`alpha/worst_cell_gcv:.0%` for GCV.
#
# The textbook rule picks too large an α for noisy data. The noise on $v$ fills the plain residual, so a fit
# can be far off in the cells and still pass. On exact data the danger is the opposite one: only the error of
# the mesh is left, and GCV and the textbook rule take it for signal and pick too small an α. The L-curve does
# well for the cells, with no noise level at all. That 3% noise beats exact data at middling α is luck: this
# draw happens to offset the error of the mesh. Our rule has a weakness of its own, which [the
# scorecard](scorecard.ipynb) shows on a law that bends too much for the mesh.
#
# **For this narrow bump, our rule and the L-curve both do well. Distrust any feature that moves when α changes
# tenfold, and any stretch of zeros, which may be the penalty's guess.**
#
# ## Further reading
#
# - The R package PEIP puts [the corner of the L-curve](https://search.r-project.org/CRAN/refmans/PEIP/html/l_curve_corner.html)
#   where the curvature is greatest. That takes a finer range of α than the paper's twelve values. Its page
#   refers to the textbook of Aster, Thurber and Borchers, which we have not opened.
