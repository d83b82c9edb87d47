# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Error bars in practice
#
# What do the intervals look like? We fit $Q = 0.05c_1/(c_1 + 0.1)$ in the [long reading](readings), first from the
# paper's tumour. The data have 1% noise, which the fit estimates, and come from a grid twice as fine.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import numpy as np

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import studies
from notebook_kit.studies import verification

# %% tags=["parameters", "hide-cell"]
law: str = "0.05*c1/(c1 + 0.1)"  # a formula in c1, for case (i)
noise: float = 0.01  # the paper's δ, used only to make the data
seed: int = 0  # of the noise
n: int = 129  # nodes along a side
samples: int = 2000  # for the check of the Gaussian approximation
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
nb = kit.Notebook("intervals", globals())
model = nb.model

# %% alt="With the paper's tumour the interval fans out beyond the cells' densities, and holds the true law." figure="intervals_paper"
Q = ml.parse_law(law)
small = ml.experiment(model, Q, "paper", n)
small_fit = ml.reconstruct(model, small.measure(noise, seed), "i", None, "bayes")
plots.draws(small_fit, small.runs)

# %%
nb.table(studies.report({"the paper's tumour": small_fit}, small.runs))

# %% [markdown]
# The thin lines are draws from the posterior. They agree at the densities where cells mutated, and part company beyond,
# where the fit is a guess. A {term}`broad tumour` stays dense until the switch opens:

# %% alt="With a broad tumour the interval is a thin ribbon around the true law over the whole range." figure="intervals_broad"
broad = ml.experiment(model, Q, "broad", n)
broad_fit = ml.reconstruct(model, broad.measure(noise, seed), "i", None, "bayes")
plots.draws(broad_fit, broad.runs)

# %%
nb.table(studies.report({"a broad tumour": broad_fit}, broad.runs))

# %% [markdown]
# The box error falls from {glue:text}`intervals/box_paper:.0%` to {glue:text}`intervals/box_broad:.1%`.
#
# ## Is the posterior Gaussian?
#
# To check the linearisation we draw laws from the Gaussian, solve the full model for each, and weigh each by its true
# posterior density divided by its Gaussian one. This *importance sampling* runs on 33² nodes, with the broad tumour and
# 3% noise. The table gives the mean and standard deviation (sd) of $Q$, found both ways.

# %%
data = ml.experiment(model, Q, "broad", 33).measure(0.03, seed)
fit = ml.reconstruct(model, data, "i", 0.03, "bayes")
c1, v = np.array([0.02, 0.1, 0.2, 0.4]), np.full(4, 0.5)
check, effective = verification.sample_posterior(fit, c1, v, samples)
nb.table(check)

# %% tags=["remove-cell"]
shift = (check["sampled mean"] - check["Gaussian mean"]) / check["Gaussian sd"]
ratio = check["sampled sd"] / check["Gaussian sd"] - 1
nb.record(
    box_paper=ml.box_error(small_fit.law, small.runs),
    box_broad=ml.box_error(broad_fit.law, broad.runs),
    estimated_noise=broad_fit.sigma[0, 1] / broad_fit.data[0].means[1],
    effective=effective,
    shift=abs(shift).max().round(2),
    ratio=abs(ratio).max().round(2),
)

# %% [markdown]
# **For a well-informed fit the Gaussian is right.** The weighted draws are worth {glue:text}`intervals/effective:.0f` unweighted ones. The
# means agree to {glue:text}`intervals/shift:.2f` of a standard deviation, and the standard deviations to
# {glue:text}`intervals/ratio:.0%`. Where no cells mutated, the bound $Q \ge 0$ cuts into the Gaussian, and the intervals are only a guide.
