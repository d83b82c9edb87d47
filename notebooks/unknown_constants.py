# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When the constants are not known
#
# Every fit so far has taken the model's constants as exact. In a laboratory they would come from a table,
# perhaps measured on other cell lines, and each might be off by a quarter. A real camera also has a
# {term}`noise floor`, which does not fade where the signal does. What becomes of the law then?
#
# This chapter is our own work, and builds on [the Bayesian method](../book/bayes.md). The true law is
# $0.3c_1v^2$, of case (ii). We take one snapshot of a {term}`broad tumour` on 65² nodes, with data made on a
# grid twice as fine.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import warnings
from dataclasses import replace

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
law: str = "0.3*c1*v**2"  # the true law, of case (ii)
rough: list[str] = ["D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v"]  # constants
deviation: float = 0.25  # of their priors, and the most that each is off
floor: float = 0.003  # the camera's noise, in units of density
late: float = 1.05  # the true switch's midpoint ÷ the assumed one
seed: int = 0  # of the constants' errors and the noise
n: int = 65  # nodes along a side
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

# %% tags=["hide-cell"]
nb = kit.Notebook("constants", globals())
guess, Q = nb.model, ml.parse_law(law)
warnings.simplefilter("ignore", ml.FitWarning)  # the page prints the verdicts

# %% [markdown]
# ## Trusting the table
#
# We make data from a model in which seven constants are each off by a random amount, of up to 25%, and fit
# them with the table's values. Every fit ends with a {term}`verdict` on its own residual.

# %%
unknown = dict.fromkeys(rough, deviation)
true_model = studies.perturbed(guess, unknown, seed)
made = ml.experiment(true_model, Q, "broad", n)
data = made.measure(ml.Noise(floor=floor), seed)

trusting = ml.reconstruct(guess, data, "ii", None, "bayes")
print(trusting.verdict)

# %% [markdown]
# *Structure* is a pattern in the residual that noise would not make, and *rms* is the root mean square. The fit
# notices, because no law can mend a tumour that spreads or grows at the wrong rate. It also suggests which
# constants to *free*, that is, to fit along with the law. For each constant the library computes how the snapshot would change with it, and then picks
# constants one at a time, each time the one that removes most of the structure left in the residual.
# Constants that would do equally well are named together. The list, `fit.suspects`, holds the worst offenders
# and not all of them: free those, and a second verdict may name more.
#
# ## Freeing the constants
#
# It is simpler to free every uncertain constant at once. A rate is positive, and "off by a quarter" is a
# statement about ratios. So we give the logarithm of each constant $\theta$ a Gaussian prior, about the table's
# value $\theta_0$. Such a prior is called *log-normal*:
#
# $$
# \theta = \theta_0\,e^{\tau z},
# $$
#
# where $z$ is $N(0, 1)$. The deviation $\tau$ is the number that `unknown` asks for. Each constant's $z$ joins
# the law's unknowns $m$, and its prior joins the functional {eq}`posterior`. With the residual $r = K(m, z) - d$,
#
# $$
# \Phi = r^T\Sigma^{-1}r + m^T\Gamma^{-1}m + \|z\|^2.
# $$
#
# Nothing else changes. The Jacobian gains one column for each constant, which we get from one more solve with
# that constant nudged. Each trial gets time steps that are stable for its own constants.

# %% alt="With the table's constants the fitted law is far from the true one. With the constants freed it lies on it." figure="constants_laws"
freed = ml.reconstruct(guess, data, "ii", None, "bayes", unknown=unknown)
fits = {"constants trusted": trusting, "constants freed": freed}
plots.reconstructions(fits, made.runs)

# %% tags=["remove-input"]
nb.table(scored := studies.report(fits, made.runs))
nb.record(**studies.flatten(scored))

# %% [markdown]
# The [cell error](reading) falls from {glue:text}`constants/constants_trusted_cell_error:.0%` to
# {glue:text}`constants/constants_freed_cell_error:.1%`. The same snapshot has measured the constants too:

# %% alt="Each constant's interval after the data is a small part of its prior, and holds the true value or all but touches it." figure="constants_intervals"
plots.constants(freed, true_model)

# %%
nb.table(studies.constants_table(freed, true_model))

# %% [markdown]
# *Low* and *high* are the ends of the 95% interval. One such interval in twenty should miss, and that of $D_2$
# just does. The last two columns would warn of a constant that the data had failed to measure, as happens with
# [the switch](the-switch-freed) below.
#
# How can one picture hold so much? Each constant leaves a mark of its own. Growth sets the number of cells,
# diffusion the width of the tumour's edge, and haptotaxis the way in which that edge leans towards thick
# matrix. The law only moves cells from one population to the other. The mutants' $D_2$ and $\eta_2$ are the
# least certain, as mutants have had the least time to move.
#
# ## Errors that go together
#
# An interval for each constant hides part of the story. The posterior's covariance matrix covers all the
# unknowns together, and shows that some can only move in step. The law's interval comes from this same matrix, so
# it includes the uncertainty of the constants. Each panel below takes two unknowns, and shades the region that
# holds the pair with 95% probability.

# %% alt="The 95% region of digestion and regrowth is a thin diagonal needle. So is that of diffusion and haptotaxis, leaning the other way. The third region is round." figure="constants_joint"
pairs = [("rho", "mu_v"), ("D1", "eta1"), ("D2", "law")]
pairs = [pair for pair in pairs if {*pair} <= {*rough, "law"}]
pictures.joint_regions(freed, pairs or [(rough[0], "law")], true_model)

# %% [markdown]
# Two regions are as thin as needles, with correlations near $\pm1$. By the time of the snapshot, digestion and
# regrowth of the matrix have almost come into balance, and a balance depends only on the ratio $\rho/\mu_v$. The
# data fix that ratio far better than either rate. Likewise diffusion and haptotaxis both carry cells outwards,
# so more of one means less of the other. On the right, an error in $D_2$ hardly touches the law.
#
# (the-switch-freed)=
# ## The switch
#
# One constant is more treacherous. A switch that opens a little later makes fewer mutants, and so does a
# smaller law. The snapshot can hardly tell which it was. Here the true switch is 5% late, and all else is
# known.

# %%
late_model = replace(guess, t_12=late * guess.t_12)
one = ml.experiment(late_model, Q, "broad", n)
three = ml.experiment(late_model, Q, "broad, three late", n)


def fit(made: ml.Experiment, **free: float) -> ml.Fit:
    data = made.measure(ml.Noise(floor=floor), seed)
    return ml.reconstruct(guess, data, "ii", None, "bayes", unknown=free)


switched = {
    "switch trusted": fit(one),
    "switch freed": fit(one, t_12=deviation, t_s=deviation),
    "three snapshots": fit(three, t_12=deviation, t_s=deviation),
}
for name, each in switched.items():
    print(f"{name}: {each.verdict}")

# %% alt="With the switch trusted, a narrow interval misses the true law. Freed, the interval is wide and holds it. Three snapshots make it narrow and right." figure="constants_switch"
plots.reconstructions(switched, one.runs)

# %% tags=["remove-input"]
nb.table(scored := studies.report(switched, one.runs))
nb.record(**studies.flatten(scored))

# %% [markdown]
# The first fit passes the verdict, yet it is {glue:text}`constants/switch_trusted_cell_error:.0%` wrong, and its
# interval covers the true law on {glue:text}`constants/switch_trusted_coverage:.0%` of the range. **No test of the
# residual can catch an error that the law absorbs.** The only defence is to declare the switch unknown. The second
# fit does so. Its best guess is even further off, but its interval holds the truth, and its verdict says why it
# is so wide. Three snapshots, at $t$ = 10, 12.5 and 15, watch the mutants appear, and bring the error down to
# {glue:text}`constants/three_snapshots_cell_error:.1%`.

# %% alt="From one snapshot, the switch's midpoint and the size of the law lie along a long ridge." figure="constants_ridge"
ridge = [("t_12", "law"), ("t_12", "t_s")]
pictures.joint_regions(switched["switch freed"], ridge, late_model)

# %% [markdown]
# On the left is the ridge along which one snapshot leaves the fit free to slide: a later switch goes with a
# larger law. Such a constant is *tied to the law*. The verdict says so if knowing the law would shrink the
# constant's interval to under a third, unless that interval is already under a quarter of the prior's. A constant
# is *left at the prior* if over four fifths of the prior's deviation remain.
#
# Two details keep the ridge from misleading the method. First, the law's prior favours small laws, so by itself
# it would push the fit down the ridge, to an earlier switch. We therefore put it on $Q$ times the time for which
# the switch is open, which hardly changes along the ridge. Second, the switch multiplies the law by a factor, and
# "within a factor of two" reaches further up than down. So the upper end of the law's interval is stretched.
#
# (real-noise)=
# ## Real noise
#
# The paper's noise is even across the image, and shrinks with each field's mean. A camera is less kind, and
# {eq}`camera` has a term for each way. A *floor* is the same everywhere, however faint the signal. The error of
# *counting* cells or photons grows as the square root of the signal. *Speckle*, as from uneven staining, grows in
# proportion to it. Optics also blur the noise, so that it is *correlated* over a few nodes. Here are the mutants
# under each, and below them the noise alone.

# %% alt="The mutants under four kinds of noise: an even grain, grain that grows with the signal, grain confined to the tumour, and blotches." figure="constants_noises"
kinds = {
    "floor": ml.Noise(floor=floor),
    "counting": ml.Noise(counting=2e-4),
    "speckle": ml.Noise(speckle=0.05),
    "correlated": ml.Noise(floor=floor, correlation=1.5),
}
(exact,) = ml.experiment(guess, Q, "broad", n).exact
measured = {name: ml.add_noise(exact, noise, seed) for name, noise in kinds.items()}
pictures.noises(exact, measured, L)

# %% [markdown]
# You can pass such a description as `noise`. With `noise=None` the fit [estimates it](../book/bayes.md) from
# its own residual. Each row below is one fit, and gives the noise that it found in $c_2$. Compare the values in
# the code above.

# %%
fits = {
    name: ml.reconstruct(guess, snapshot, "ii", None, "bayes")
    for name, snapshot in measured.items()
}
nb.table(studies.noise_table(fits))

# %% [markdown]
# Correlated noise costs the most information. A blur of deviation $w$ makes a patch of $4\pi w^2$ nodes err together, so
# the image holds that many times fewer independent numbers, and the intervals widen by the square root of it.
# The estimate looks for blurs of up to 2.5 nodes, and takes anything wider for an error of the model.
#
# ## When the law is known
#
# A control experiment, with a cell line that does not mutate or with a known law, measures the constants alone.
# `calibrate` is the same fit with no unknowns for the law. With `weights="equal"` it is plain least squares.

# %%
found = ml.calibrate(guess, Q, data, unknown)
nb.table(studies.constants_table(found, true_model))

# %% [markdown]
# `found.model` is then ready for `reconstruct`. Besides the rates and the switch, `unknown` takes `K_c`, the
# adhesion strengths `S_cc` and `S_cv`, and `gain_c1`, `gain_c2` and `gain_v` for a field whose image is too
# bright or too dim by an unknown factor. A gain multiplies the snapshots, and not the initial state, which is still taken as exact.
#
# **Declare what you do not know. The rates then cost little; the switch costs a second and a third
# snapshot.** One example proves nothing about coverage, so [the next page](imperfect_trials.ipynb) counts it
# over many random laws.
#
# ## Further reading
#
# - Our intervals rest on a linearised model. The *profile likelihood* does not: it fits again at each value of
#   one constant. Catalyst's [tutorial on practical identifiability](https://docs.sciml.ai/Catalyst/stable/inverse_problems/likelihood_profiler/)
#   applies it to logistic growth, and [the code for a paper by Eisenberg and Jain](https://github.com/marisae/cancer-chemo-identifiability)
#   to tumour cells under chemotherapy.
