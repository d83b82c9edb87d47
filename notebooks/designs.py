# ---
# jupyter:
#   book:
#     seconds: 90
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Designing a better experiment
#
# Which tumours should one grow, and when should one look? The posterior's width depends on the experiment but
# hardly on the data's values, so designs can be ranked before any data exist.
#
# | design | initial state | snapshots at $t$ = |
# |---|---|---|
# | paper | the paper's small spot | 15, as in the [long reading](readings) |
# | paper, six times | the same | 2.5, 5, 7.5, 10, 12.5, 15 |
# | broad | $c_1 = 0.5\,e^{-r^2/0.6}$ at a distance $r$ from the centre, with $v$ capped at $1 - c_1$ | 15 |
# | broad, three late | the same | 10, 12.5, 15 |
# | broad, early and late | the same | 0.25, 2, 15 |
# | crossed, late | cells graded along $x$, matrix along $y$ | 10, 12.5, 15 |
# | survey | the same | 0.25, 3, 9, 15 |
# | replated | the same, but plated at $t = 10$ | 10.5, 12, 15 |

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
noise: float = 0.01  # the paper's δ
floor: float = 0.001  # a least noise beneath the paper's, in units of density
camera_floor: float = 0.003  # the noise of the realistic experiment
rough: list[str] = ["D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v"]  # constants
deviation: float = 0.25  # of their priors, and of the switch's
checked: list[str] = ["paper", "survey", "replated"]  # carried out realistically
trials: int = 4  # random laws that check the ranking
law: str = "c1*(0.05 + 0.3*exp(-((v + c1 - 0.75)/0.3)**2))"  # the truth in the pictures
seed: int = 0  # of the random laws and the noise
n: int = 49  # nodes along a side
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
nb = kit.Notebook("designs", globals())
model, Q = nb.model, ml.parse_law(law)

# %% [markdown]
# ## In an ideal laboratory
#
# `expected_uncertainty` forecasts the posterior's standard deviation of $Q$ in case (iii), as a share of the prior's. It
# averages over the states with $c_1 \le K_c/2$ and $c_1 + v \le K_c$, and linearises at $Q = 0.1c_1$. To check it we carry
# out each design on a few random smooth laws, on 49² nodes, and take the rms error on the same states. First, the
# constants are known and the noise is the paper's.

# %% alt="With known constants and the paper's noise, the survey and the replated design are far ahead of the rest." figure="designs_ranking"
truths = [studies.random_law(model, seed + k) for k in range(trials)]
ideal = pd.DataFrame(index=list(ml.DESIGNS))
ideal["forecast share"] = [
    ml.expected_uncertainty(model, design, "iii", noise, n=n) for design in ml.DESIGNS
]
ideal["measured error"] = [
    studies.design_error(model, design, truths, noise, n, seed) for design in ml.DESIGNS
]
pictures.ranking(ideal, "share of the prior's uncertainty, or error")

# %% tags=["remove-cell"]
nb.table(ideal)
nb.record(agreement=ideal.corr(method="spearman").iloc[0, 1])
nb.record(**ideal["measured error"][["paper", "survey"]])
nb.record(survey_floor=ml.expected_uncertainty(model, "survey", "iii", noise, floor, n))

# %% [markdown]
# The forecast ranks the designs well: its rank correlation with the errors is {glue:text}`designs/agreement:.2f`,
# where 1 means the same order. But it is far too hopeful
# for the best two. The paper's tumour leaves an error of {glue:text}`designs/paper:.0%`, and the survey
# {glue:text}`designs/survey:.1%`.
#
# The survey puts every pair $(c_1, v)$ somewhere in the dish, but looks while the switch is all but shut. So few
# mutants can be counted only if the noise shrinks with the signal, as the paper's does. A {term}`noise floor` of just
# 0.001 raises its forecast to
# {glue:text}`designs/survey_floor:.0%`.
#
# ## With a camera's noise, and unknown constants
#
# So we rank them again under a floor of 0.003, with seven rates and the switch's two [constants](unknown_constants.ipynb)
# each off by up to 25%.

# %% alt="With a noise floor and unknown constants, only the replated design stays accurate." figure="designs_real"
camera = ml.Noise(floor=camera_floor)
unknown = dict.fromkeys([*rough, "t_12", "t_s"], deviation)
real = pd.DataFrame(index=list(ml.DESIGNS))
real["forecast share"] = [
    ml.expected_uncertainty(model, design, "iii", camera, n=n, unknown=unknown)
    for design in ml.DESIGNS
]
for design in checked:
    error = studies.design_error(model, design, truths, camera, n, seed, unknown)
    real.loc[design, "measured error"] = error
pictures.ranking(real, "share of the prior's uncertainty, or error")

# %% tags=["remove-input"]
nb.table(real)
errors = real["measured error"].dropna()
nb.record(real_best=errors.min(), **errors.add_prefix("real_"))

# %% [markdown]
# The survey's error is now {glue:text}`designs/real_survey:.0%`, and the paper's tumour's {glue:text}`designs/real_paper:.0%`.
# Dense cells digest their matrix long before the switch opens, so no camera sees them mutate in thick matrix.
#
# ## Replating
#
# The cure is to grow the cells until the switch is half open, then plate primary cells afresh, in crossed gradients.
# Every state is now present *while* mutation is on. The error is **{glue:text}`designs/real_best:.1%`**, on the same states
# as before. Here is one such experiment, under the [scorecard's](scorecard.ipynb) ridge law.

# %% alt="Crossed gradients of cells and matrix, plated at t = 10. Mutants appear everywhere at once." figure="designs_film"
made = ml.experiment(studies.perturbed(model, unknown, seed), Q, "replated", n)
plots.film(made.runs[0])

# %% alt="The replated design recovers the law over all the states that are not overfull, with a narrow interval." figure="designs_replated"
data = made.measure(camera, seed)
fit = ml.reconstruct(model, data, "iii", None, "bayes", unknown=unknown)
plots.reconstructions({"replated": fit}, made.runs)

# %% tags=["remove-input"]
nb.table(studies.report({"replated": fit}, made.runs))

# %% [markdown]
# This box error includes the overfull corner, $c_1 + v > K_c$, which no design reaches. Replating assumes that the switch runs on the
# cells' own clock, and that primary cells can be sorted from mutants first. Only a laboratory can tell.
#
# ## Advice to an experimenter
#
# 1. **Start with the states that you want to learn about**, at a time when the cells can mutate.
# 2. **Take three snapshots or more while the switch opens**, unless you know its timing.
# 3. **Image the initial state**, and fit with `measured_initial=True`.
# 4. **A broad tumour will do for a gently varying law of one known variable.** It cannot tell you
#    [which variable](which_case.ipynb).
# 5. **Rank your own design first**, with your camera's `ml.Noise` and your unknown constants. A design is a
#    tuple of `ml.Culture(initial, times)` or `ml.Replated(initial, times, start)`, one for each dish.
#
# ## Further reading
#
# - JuMP's [example of experiment design](https://jump.dev/JuMP.jl/stable/tutorials/conic/experiment_design) searches for
#   the best mix of experiments in a linear model.
