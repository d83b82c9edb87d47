# ---
# jupyter:
#   book:
#     seconds: 60
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Choosing α
#
# Which rule finds a good α? We fit case (ii) at each of the paper's twelve values, in the
# [long reading](readings), where the choice matters most.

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
# Move the sliders. Every curve is a full reconstruction.

# %% tags=["nbval-ignore-output"]
kit.explorer(fits, picks.loc["discrepancy"].to_dict(), truth)

# %% [markdown]
# A large α flattens the bump, and a small one lets spikes grow at low $v$. Between them it barely matters.
#
# ## Four rules
#
# Pass one to `reconstruct` as `rule=`. The last two need no noise level.
#
# - **discrepancy** is [our rule](our-rule).
# - **morozov** is the textbook form: the largest α whose plain residual is within 1% of the plain noise.
# - **lcurve** takes the L-curve's corner, as the point farthest below the chord between its ends.
# - **gcv**, generalised cross-validation, estimates how well the fit would predict a datum left out. It minimises
#   $\|K(m) - d\|^2/(N - \text{dof})^2$, for $N$ data and dof {term}`resolved degrees of freedom`.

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
nb.table(errors[["box error", "cell error"]].rename("{:.0e}".format))
scored = studies.report(chosen, truth, visited=True)
for rule, worst in scored.groupby(level=1).max().iterrows():
    nb.record(**{f"worst_{rule}": worst["visited error"]})
    nb.record(**{f"worst_box_{rule}": worst["box error"]})
    nb.record(**{f"worst_cell_{rule}": worst["cell error"]})

# %% [markdown]
# With noise the textbook rule picks too large an α, as the noise on $v$ fills the plain residual. With exact data
# it and GCV pick too small a one, as they take the mesh's error for signal. Where noisy data beat exact ones,
# this draw happens to offset that error. Our rule has [a weakness of its own](scorecard.ipynb), for laws that
# bend too much for the mesh.
#
# **For this narrow bump, our rule and the L-curve both do well for the cells. Distrust any feature that moves when α changes
# tenfold, and any stretch of zeros, which may be the penalty's guess.**
