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
# In a laboratory the model's constants come from a table, and each may be off by a quarter. A real camera also has a
# {term}`noise floor`. What becomes of the law then? Here it is $0.3c_1v^2$, and we fit one snapshot of a
# {term}`broad tumour` on 65² nodes, with data from a grid twice as fine.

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
# Seven constants are each off by up to 25%, and we fit with the table's values.

# %%
unknown = dict.fromkeys(rough, deviation)
true_model = studies.perturbed(guess, unknown, seed)
made = ml.experiment(true_model, Q, "broad", n)
data = made.measure(ml.Noise(floor=floor), seed)

trusting = ml.reconstruct(guess, data, "ii", None, "bayes")
print(trusting.verdict)

# %% [markdown]
# *Structure* is a pattern that noise would not make, and *rms* is the root mean square. The {term}`verdict` notices,
# because no law can mend a tumour that spreads at the wrong rate. It picks constants one at a time, each the one that
# would remove most structure, and lists them in `fit.suspects`. Free those, and a second verdict may name more.
#
# ## Freeing the constants
#
# It is simpler to free them all. Each gets [a log-normal prior](unknown-constants), and a column in the Jacobian from one
# more solve.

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
# A 95% interval should miss one time in twenty, so a near miss among seven is no alarm. The last two columns are
# explained [below](the-switch-freed).
#
# One picture holds so much because each constant leaves its own mark: growth
# sets the number of cells, diffusion the width of the edge, and haptotaxis its lean towards thick matrix.
#
# Some unknowns can only move in step. The law's interval comes from their joint covariance, so it includes the
# uncertainty of the constants. Each panel shades the region that holds a pair with 95% probability.

# %% alt="The 95% region of digestion and regrowth is a thin diagonal needle. So is that of diffusion and haptotaxis, leaning the other way. The third region is round." figure="constants_joint"
pairs = [("rho", "mu_v"), ("D1", "eta1"), ("D2", "law")]
pairs = [pair for pair in pairs if {*pair} <= {*rough, "law"}]
pictures.joint_regions(freed, pairs or [(rough[0], "law")], true_model)

# %% [markdown]
# Digestion and regrowth have almost come into balance, so the data fix $\rho/\mu_v$ far better than either rate.
# Diffusion and haptotaxis both carry cells outwards, so more of one means less of the other.
#
# (the-switch-freed)=
# ## The switch
#
# A later switch makes fewer mutants, and so does a smaller law. Here the true switch is 5% late, and all else is known.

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
# The first fit passes the verdict, yet it is {glue:text}`constants/switch_trusted_cell_error:.0%` wrong. **No test of the
# residual can catch an error that the law absorbs.** With the switch declared unknown, the interval is wide and holds the
# truth. Three snapshots, at $t$ = 10, 12.5 and 15, bring the error down to
# {glue:text}`constants/three_snapshots_cell_error:.1%`.

# %% alt="From one snapshot, the switch's midpoint and the size of the law lie along a long ridge." figure="constants_ridge"
ridge = [("t_12", "law"), ("t_12", "t_s")]
pictures.joint_regions(switched["switch freed"], ridge, late_model)

# %% [markdown]
# One snapshot leaves the fit free to slide along this ridge. The verdict calls a constant *tied to the law* if knowing the
# law would shrink its interval to under a third, unless that is already under a quarter of the prior's. It is *left at the
# prior* if four fifths of the prior's standard deviation remain.
#
# The law's prior favours small laws, and would push the fit down the ridge. So we put the prior on a product that hardly
# changes along the ridge: $Q$ times the time for which the switch is open.
#
# (real-noise)=
# ## Real noise
#
# Here are the mutants under each of a camera's noises in {eq}`camera`, and below them the noise alone.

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
# You can pass such a description as `noise`. Each fit below estimated its own, and the table gives what it found in $c_2$.

# %%
fits = {
    name: ml.reconstruct(guess, snapshot, "ii", None, "bayes")
    for name, snapshot in measured.items()
}
nb.table(studies.noise_table(fits))

# %% [markdown]
# ## When the law is known
#
# A control experiment, whose law is known, measures the constants alone. `calibrate` is the same fit with no unknowns for the law, or plain
# least squares with `weights="equal"`.

# %%
found = ml.calibrate(guess, Q, data, unknown)
nb.table(studies.constants_table(found, true_model))

# %% [markdown]
# `found.model` is then ready for `reconstruct`. `unknown` also takes `K_c`, the adhesion strengths, and a gain such as
# `gain_c2` for an image that is too bright by an unknown factor. A gain multiplies the snapshots, not the initial state.
#
# **Declare what you do not know. Unknown rates then cost little accuracy, and an unknown switch calls for more
# snapshots.**
# [Imperfect experiments](imperfect_trials.ipynb) counts the coverage over many laws.
#
# ## Further reading
#
# - Our intervals rest on a linearised model. The *profile likelihood* does not: see Catalyst's
#   [tutorial](https://docs.sciml.ai/Catalyst/stable/inverse_problems/likelihood_profiler/), and
#   [Eisenberg and Jain's code](https://github.com/marisae/cancer-chemo-identifiability) for tumour cells.
