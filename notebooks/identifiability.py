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
# Without the true law, how can anyone tell a result from an artefact? The fit itself knows. Its Jacobian
# says how the snapshot would change with each unknown, and a part of the law that changes nothing cannot be seen.
# Everything on this page is our addition to the paper. It uses the [long reading](readings), in which much of
# the law is hidden. We begin with a fit of each case, at 1% noise.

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

# %% [markdown]
# ## Singular values
#
# Each singular value belongs to one pattern of change in the law. It is the size of the change in the
# snapshot that the pattern causes. A pattern can be measured only if that stands out from the noise.

# %% alt="Singular values fall steeply with their rank, in all three cases." figure="identifiability_spectrum"
spectrum = pd.DataFrame(index=pd.RangeIndex(1, 21, name="rank"))
for case, fit in fits.items():
    values = fit.identifiability.singular_values
    spectrum[f"case ({case})"] = pd.Series(values, range(1, len(values) + 1))
pictures.curves({"singular value": spectrum}, log_x=False)

# %%
nb.table(spectrum.head(5))

# %% [markdown]
# The *rank* is a value's place in the list. Compare the slopes of the curves, and not their heights: case (ii)
# starts lower mainly because its unknowns are multiplied by the small number $\delta_0c_1$. In every case the
# values fall by orders of magnitude. Tikhonov's penalty keeps the share $s^2/(s^2 + \alpha)$ of a pattern with
# singular value $s$, its {term}`filter factor`. The sum of these shares is the number of **resolved degrees
# of freedom**: how many numbers the fit really took from the data.
#
# ## Where the data inform the law
#
# A count does not say *where* the fit is right. For that we ask what the same experiment and the same α would
# make of other laws. In the linearised problem, [the error of each pattern](../book/inverse.md) is
#
# $$
# (f_k - 1)\,m_k^\text{true} + f_k\,e_k/s_k,
# $$
#
# the part that the penalty removes plus the part that the noise adds. We know the $f_k$, the $s_k$ and the
# size of the noise. Only the true law is missing, so we put random smooth laws in its place, as large as the
# fitted one. Adding up the patterns at a state $(c_1, v)$ then gives the typical error there. As all this is
# linear, the average over laws and noise takes a few products of matrices, and no further solve.
#
# Divide that error by the random laws' own spread, and you have a number near 0 where the data decide the fit,
# and near 1 where they do not. This is the {term}`remaining uncertainty`, which the library keeps in
# `fit.identifiability.doubt`. We call a state *informed* if it is under a quarter. `fit.informed(c1, v)` tests
# that, and `plots.reconstructions` hatches the rest.
#
# The first three columns below use the data and the fit alone. The last two use the true law, to check that
# judgement. They give the root mean square error of the rate per cell, as a share of $\delta_0$, inside and
# outside the informed part of the box.

# %%
rows = {case: studies.informed_check(fit, truths[case]) for case, fit in fits.items()}
check = pd.DataFrame(rows).T.rename_axis("case")
nb.table(check)

# %% [markdown]
# In cases (i) and (iii) the error is far larger outside. In case (ii) it is small there too, but by luck: the
# penalty guesses zero, and in thin matrix the bump happens to be zero.

# %% alt="A fit of case (iii) with no true law beside it. All but a small patch is hatched." figure="identifiability_blind"
plots.reconstructions({"case (iii)": fits["iii"]}, per_cell=True)

# %% tags=["remove-cell"]
nb.record(**{f"dof_{case}": fit.identifiability.dof for case, fit in fits.items()})
nb.record(share_iii=check.loc["iii", "informed share"])

# %% [markdown]
# This is the picture that an experimenter would get, with no truth to lean on. It shows the rate per
# cell, on a logarithmic axis that opens up the low densities. Case (iii) has 289 unknowns
# and resolves {glue:text}`identifiability/dof_iii:.1f` of them; {glue:text}`identifiability/share_iii:.0%`
# of the box is informed. Case (i) resolves {glue:text}`identifiability/dof_i:.1f`, and case (ii)
# {glue:text}`identifiability/dof_ii:.1f`.
#
# The map rests on two choices of ours: how smooth the random laws are, and the threshold of a quarter. The
# laws change over about $0.4K_c$ (in the terms of [a later chapter](../book/bayes.md), that is the correlation
# length of a Matérn-5/2 prior).
# A law with finer detail can be wrong inside the informed part.
# For that chapter's Bayesian fits the map judges the data alone, leaving out the fit's own prior.
#
# (inverse-crime)=
# ## The inverse crime
#
# It is tempting to test a method on data made by its own discretisation. Some trial law then fits them
# perfectly, and the method looks better than it is. This is known as the *inverse crime*. It has two halves,
# the law's mesh and the grid in space. Here we try the first. One data set comes from the bump itself, and
# the other from its *interpolant*, the straight lines through its values on the law's mesh. Both are exact,
# and both are fitted at α = 10⁻¹².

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
# The crime gives a box error of {glue:text}`identifiability/crime:.1%`, where data from the bump give
# {glue:text}`identifiability/honest:.0%`. The paper's figures, and ours, escape this half only where the
# true law is curved, and [all commit the other](finer-data).
#
# **One late snapshot of the paper's tumour holds a handful of numbers about the law, and the fit can say
# where they fix a smooth one.**
#
# ## Further reading
#
# - Van Leeuwen's chapter [Discrete Inverse Problems and Regularisation](https://github.com/TristanvanLeeuwen/IP_and_Im_Lectures/blob/master/discrete_ip_regularization.md)
#   gives another test of how many numbers noisy data hold, the discrete Picard condition. It sets the data's
#   share of each singular vector beside the singular value.
