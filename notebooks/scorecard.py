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
# # Scorecard
#
# When does our method improve on Tikhonov's, with our rule for α? Both fit the same data, made on a grid twice as
# fine, in the [long reading](readings), the harder of the two. Each noise level has its own seed.
# This notebook runs a few trials, and `make bench` runs [the whole scorecard](whole-scorecard).
#
# | law | $Q$ | why it is here |
# |---|---|---|
# | linear | $0.3c_1$ | the paper's |
# | bump | $0.3c_1\,\text{bump}(v)$ | the paper's |
# | saturating | $0.05c_1/(c_1 + 0.1)$ | levels off in $c_1$ |
# | convex | $0.1c_1 + c_1^2$ | steepens in $c_1$ |
# | peaked | $0.3c_1 e^{-((v - 0.65)/0.2)^2}$ | not monotone in $v$ |
# | ridge | $c_1(0.05 + 0.3e^{-((v + c_1 - 0.75)/0.3)^2})$ | not a product |
# | threshold | $0.3c_1$ if $v > 0.7$, else 0 | a jump, which our smooth prior does not expect |

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
one_variable: list[str] = ["linear/i", "bump/ii", "threshold/ii"]  # laws, with cases
two_variables: list[str] = ["ridge/iii"]  # laws, each with its case
noise_levels: list[float] = [0.01]  # the paper's δ
seeds: int = 1  # draws of the noise at each level
survey_methods: list[str] = ["bayes"]  # add tikhonov, which is slow on the survey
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
nb = kit.Notebook("scorecard", globals())
model = nb.model

# %%
single = [f"paper/{law}" for law in one_variable + two_variables]
single += [f"broad/{law}" for law in one_variable]
survey = [f"survey/{law}" for law in two_variables]
by_both = studies.scorecard(model, single, noise_levels, seeds, n)
surveyed = studies.scorecard(model, survey, noise_levels, seeds, n, survey_methods)
card = pd.concat([by_both, surveyed])

# %% [markdown]
# ## The paper's tumour

# %% tags=["ill-conditioned"]
columns = ["box error", "cell error", "coverage", "half-width"]
nb.table(studies.side_by_side(card, "paper", columns))

# %% [markdown]
# On the paper's two laws our [cell error](reading) is at most {glue:text}`scorecard/paper_cell:.1%`, and
# Tikhonov's at most {glue:text}`scorecard/paper_cell_tikhonov:.0%`. The gain is all on the linear law. On the bump the two
# are alike, with Tikhonov's slightly ahead. Neither can be relied on for the whole box: a small box error here is a lucky guess.
#
# ## A broad tumour

# %% tags=["ill-conditioned"]
nb.table(studies.side_by_side(card, "broad", columns))

# %% [markdown]
# On the two smooth laws our box error is now at most {glue:text}`scorecard/broad_box:.1%`.
#
# ## The survey
#
# Tikhonov's unweighted sum all but ignores the {term}`survey`'s faint early snapshots, so it is left out;
# `survey_methods` adds it.

# %%
nb.table(studies.side_by_side(card, "survey", ["feasible error", *columns]))

# %% alt="The worst cell error of each method, by trial." figure="scorecard_cell"
pictures.scorecard(card, "cell error")

# %% tags=["remove-cell"]
nb.record(**studies.headlines(card))

# %% [markdown]
# (whole-scorecard)=
# ## The whole scorecard
#
# To rerun a row here, name its law in `one_variable` or `two_variables`, and set `noise_levels` to `[0.01, 0.03]`.
#
# ```{include} ../book/scorecard.txt
# ```
#
# Our method does badly in two places.
#
# - **A jump.** A smooth prior rounds the threshold law or misses it, and the {term}`coverage` can be far below 95%.
# - **Laws that are large where cells were only briefly.** With the paper's tumour, the convex and peaked laws have cell
#   errors of over a tenth, and most laws have large box errors.
#
# Tikhonov's huge errors on the convex law are the fault of our rule for α, and not of his method. That law
# bends too much for the mesh, and our rule mistakes the leftover for signal: it picks α =
# {glue:text}`scorecard/convex_alpha:.0e`. We know of no change to the rule that mends this without spoiling
# other fits. Here is the paper's tumour at 1% noise, with α set by hand:

# %% tags=["ill-conditioned"]
convex = ml.experiment(model, ml.TEST_LAWS["convex"], "paper", n)
by_rule = studies.quiet_fit(model, convex.measure(0.01), "i", 0.01)
fits = {"our rule": by_rule, "by hand": studies.refit(by_rule, alpha=0.1)}
nb.table(studies.report(fits, convex.runs))

# %% tags=["remove-cell"]
nb.record(convex_alpha=by_rule.alpha)

# %% [markdown]
# We chose that α knowing the true law, so it does not count in the scorecard.
#
# **Weights and a smooth prior help where cells mutated, and most on laws of $c_1$. At other states only a better
# experiment helps.**
