# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What one snapshot can tell
#
# Without the true law, how can anyone tell a result from an artefact? The fit's Jacobian knows: a part of the law
# that does not change the snapshot cannot be seen. This page is our addition. It fits each case at 1% noise, in
# the [long reading](readings).

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
noise: float = 0.01  # the paper's δ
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
nb = kit.Notebook("identifiability", globals())
model = nb.model

# %%
linear = ml.simulate(model, ml.linear_law(delta_0), T, n)
bump = ml.simulate(model, ml.bump_law(delta_0, kappa), T, n)
truths = {"i": linear, "ii": bump, "iii": bump}
fits = {}
for case, truth in truths.items():
    data = ml.add_noise(truth.snapshot, noise, seed)
    fits[case] = ml.reconstruct(model, data, case, noise)

# %% alt="Singular values fall steeply with their rank, in all three cases." figure="identifiability_spectrum"
spectrum = pd.DataFrame(index=pd.RangeIndex(1, 21, name="rank"))
for case, fit in fits.items():
    values = fit.identifiability.singular_values
    spectrum[f"case ({case})"] = pd.Series(values, range(1, len(values) + 1))
pictures.curves({"singular value": spectrum}, log_x=False)

# %% tags=["remove-cell"]
nb.table(spectrum.head(5))

# %% [markdown]
# The {term}`singular values <singular value>` fall by orders of magnitude. (Case (ii) starts lower as its
# unknowns are multiplied by $\delta_0c_1$.) The sum of their {term}`filter factors <filter factor>` counts the
# numbers that a fit took from the data, its *resolved degrees of freedom*.
#
# ## Where the data inform the law
#
# A count does not say *where* the fit is right. In the linearised problem,
# [each pattern's error](../book/inverse.md) is
#
# $$
# (f_k - 1)\,m_k^\text{true} + f_k\,e_k/s_k.
# $$
#
# We know the $f_k$, the $s_k$ and the size of the noise. For the true law we put random smooth laws, as large as
# the fitted one. A few products of matrices then give the typical error at each state. Divided by those laws'
# standard deviation, it is near 0 where the data decide the fit, and near 1 where they do not. This is the
# *remaining uncertainty*.
#
# We call a state *informed* if that is under a quarter. For a [Bayesian fit](../book/bayes.md) it is judged
# without the fit's own prior, and there is a second condition: the 95% half-width must be under half of the law,
# or of its mean rate times $c_1$ where that is larger. `fit.informed(c1, v)` tests this, and pictures hatch the rest.
#
# The table's last two columns check it against the true law. They give the root mean square error of the rate per
# cell, as a share of $\delta_0$, inside and outside the informed states.

# %%
rows = {case: studies.informed_check(fit, truths[case]) for case, fit in fits.items()}
check = pd.DataFrame(rows).T.rename_axis("case")
nb.table(check)

# %% [markdown]
# In case (ii) the error outside is small by luck: the penalty guesses zero, and there the bump is zero. Here is
# case (iii) as an experimenter would see it, with no truth to lean on: the rate per cell along a path through the
# cells' states, and on a map.

# %% alt="A fit of case (iii) with no true law. Left: along the cells' path, the rate per cell rises with v in thick matrix, and the rest is hatched. Right: the path on a map of states, hatched but for a small patch." figure="identifiability_blind"
plots.reconstructions({"case (iii)": fits["iii"]}, per_cell=True)

# %% tags=["remove-cell"]
nb.record(**{f"dof_{case}": fit.identifiability.dof for case, fit in fits.items()})
nb.record(share_iii=check.loc["iii", "informed share"])

# %% [markdown]
# The map rests on our threshold, and on our random laws, which have a Matérn-5/2 covariance of length $0.4K_c$.
# A law with finer detail can be wrong at informed states.
#
# **One late snapshot of the paper's tumour holds a handful of numbers about the law, and the fit can say
# where they fix a smooth one.**
#
# (inverse-crime)=
# ## The inverse crime
#
# Data made by a method's own discretisation can be fitted perfectly, so the method looks better than it is. This
# *inverse crime* has two halves, the law's mesh and the grid in space. To try the first, we fit exact data at
# α = 10⁻¹²: from the bump, and from its interpolant on the mesh.

# %% alt="Data from the bump itself give spikes; data from its interpolant give none." figure="identifiability_crime"
meshed = ml.simulate(model, studies.on_mesh(bump.law, model), T, n)
crime = {
    name: ml.reconstruct(model, run.snapshot, "ii", 0.0, alpha=1e-12)
    for name, run in [("from the bump", bump), ("from its interpolant", meshed)]
}
plots.reconstructions(crime, bump)

# %% tags=["remove-cell", "ill-conditioned"]
honest, criminal = (ml.box_error(fit.law, bump) for fit in crime.values())
nb.record(honest=honest, crime=criminal)

# %% [markdown]
# The crime gives a box error of {glue:text}`identifiability/crime:.1%`, in place of
# {glue:text}`identifiability/honest:.0%`. The paper makes its data from the law itself, and so escapes this half
# wherever that law is curved. Our figures do too, but [all commit the other](finer-data), as the draft's seem to.
