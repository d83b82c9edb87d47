# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Designing a better experiment
#
# Which tumours should one grow, and when should one look? The posterior's width depends on the experiment
# but hardly on the data's values, so designs can be ranked before any data exist.
#
# | design | first tumour | snapshots at $t$ = |
# |---|---|---|
# | paper | the paper's small spot | 15 |
# | paper, six times | the same | 2.5, 5, 7.5, 10, 12.5, 15 |
# | broad | $c_1 = 0.5\,e^{-r^2/0.6}$, with $v$ capped at $1 - c_1$ | 15 |
# | broad, three late | the same | 10, 12.5, 15 |
# | broad, early and late | the same | 0.25, 2, 15 |
# | crossed, late | cells graded along $x$, matrix along $y$ | 10, 12.5, 15 |
# | **survey** | the same | 0.25, 3, 9, 15 |

# %% tags=["hide-cell"]
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots, studies

# %% tags=["parameters", "hide-cell"]
noise: float = 0.01  # the paper's δ
floor: float = 0.001  # a detector's least noise, in units of density
trials: int = 4  # random laws that check the ranking
law: str = "c1*(0.05 + 0.3*exp(-((v + c1 - 0.75)/0.3)**2))"  # the truth in the pictures of the survey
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

# %%
nb = kit.Notebook("designs", globals())
Q = ml.parse_law(law)
floors = {"expected share": 0.0, "expected share, with floor": floor}
doubt = {
    k: {d: ml.expected_doubt(nb.model, d, "iii", noise, f, n) for d in ml.DESIGNS}
    for k, f in floors.items()
}
ranking = pd.DataFrame(doubt).sort_values("expected share", ascending=False)

# %% [markdown]
# `expected_doubt` gives the share of the prior's spread in $Q$ that a design would leave in case (iii). It
# averages over the states with $c_1 \le K_c/2$ and $c_1 + v \le K_c$, and linearises at the nominal law $Q
# = 0.1c_1$. It never sees the true law.
#
# To check the ranking we then carry out each design, on a few random smooth laws, as the forecast is an
# average over laws too. The error is the rms over them, on those same states. A coarse grid keeps this
# quick; the [scorecard](scorecard.ipynb) tries the winner on the paper's.

# %%
truths = [studies.random_law(nb.model, seed + k) for k in range(trials)]
errors = [studies.design_error(nb.model, design, truths, noise, n, seed) for design in ranking.index]
ranking["measured error"] = errors
nb.show(
    plots.ranking(ranking, "doubt or error"), "ranking", "The survey leaves the least doubt and error."
)
nb.table(ranking)

# %% tags=["remove-cell"]
nb.record(agreement=ranking.corr(method="spearman").iloc[0, 2])
nb.record(paper=ranking.loc["paper", "measured error"], survey=ranking.loc["survey", "measured error"])
nb.record(survey_floor=ranking.loc["survey", "expected share, with floor"])

# %% [markdown]
# The forecast and the outcome have a rank correlation of {glue:text}`designs/agreement:.2f`. The paper's
# design leaves an error of {glue:text}`designs/paper:.0%`, and the survey {glue:text}`designs/survey:.1%`.
#
# ## The survey

# %%
survey = ml.experiment(nb.model, Q, "survey", n)
fit = ml.reconstruct(nb.model, survey.measure(noise, seed), "iii", noise, "bayes")
nb.show(
    plots.film(survey.runs[0]), "film", "Crossed gradients of cells and matrix, and how they evolve."
)
alt = "The survey recovers the law over the feasible part of the box, with a narrow interval."
nb.show(plots.reconstructions({"survey": fit}, survey.runs), "survey", alt)
nb.table(studies.table({"survey": fit}, survey.runs))

# %% [markdown]
# Crossed gradients put every feasible pair $(c_1, v)$ with $c_1 \le 0.6K_c$ somewhere in the dish. The
# first snapshot is taken before the matrix has had time to change, so the few mutants at each point report
# the law at that point's own state. That is why the informed region reaches so far beyond the orange
# outline, which marks the late states. The law shown is no product of a function of $c_1$ and one of $v$.
#
# That first snapshot leans on the paper's noise model, in which the noise shrinks with the signal. A real
# detector has a floor. With a floor of 0.001 in density the faint early mutants are lost, and the survey's
# expected doubt rises to {glue:text}`designs/survey_floor:.0%`. Its late snapshots then carry the result,
# and three late ones of the same dish do a little better. The survey also assumes that the switch
# $\omega(t)$ is known even in its early tail.
#
# ## Advice to an experimenter
#
# 1. **Start with the states that you want to learn about.** Seed a wide range of cell densities over a wide
#    range of matrix densities. More pictures of a small tumour cannot make up for that.
# 2. **Look early as well as late**, if you can detect very few mutants. Dense cells in thick matrix exist
#    only at the start.
# 3. **Record the initial state and each field's noise.** The fit needs the first, and is weighted by the
#    second.
# 4. **If the law depends on one variable only, one snapshot of a broad tumour is enough.**
# 5. **Rank your own design first**, with your detector's floor. A design is a tuple of `ml.Culture(initial,
#    times)`, one for each tumour.
#
# The survey is the preset `ml.DESIGNS["survey"]`, and `ml.experiment(model, law, "survey")` simulates it.
