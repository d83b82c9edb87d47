# ---
# jupyter:
#   book:
#     seconds: 140
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Other seeds, other choices
#
# Do [our verdicts](../book/paper.md) survive other draws of the noise, and other choices where the paper leaves
# them open?

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from itertools import product

import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
seeds: list[int] = [1, 2, 3]  # of the noise; the figures use 0
noise_levels: list[float] = [0.01, 0.03]  # the paper's δ, for Figures 2 and 3
surfaces: list[int] = [4, 5, 7]  # the figures of case (iii) to repeat; add 8
surface_noise: list[float] = [0.01]  # their δ; add 0.03
reweighed: list[int] = [5]  # those of them to fit with other weights; add 7
n: int = 129  # nodes along a side, in the short reading
n_long: int = 65  # the same in the long reading of the local model
n_nonlocal: int = 81  # the same in the long reading of the nonlocal model

# %% tags=["remove-cell"]
nb = kit.Notebook("verdicts", globals())
model = nb.model

# %% [markdown]
# ## Fresh seeds
#
# Every fit uses its caption's α. To save time the long reading has 65² nodes, or 81² with adhesion, and so fewer
# data than in the figures. Case (iii) has 1% noise alone. The parameters restore the full size.

# %% alt="In the short reading the cell errors are about 10% or less on every seed. In the long reading most are far larger, and they scatter widely." figure="verdicts_seeds"
short, long = studies.short_reading(model), studies.long_reading(model)
repeats = {}
for figure in [2, 3, *surfaces]:
    levels = surface_noise if figure in surfaces else noise_levels
    coarse = n_nonlocal if figure >= 7 else n_long
    repeats[figure, "short"] = studies.repeat(figure, short, levels, seeds, n)
    repeats[figure, "long"] = studies.repeat(figure, long, levels, seeds, coarse)
pictures.seeds(studies.gather(repeats, ["figure", "reading"]))

# %% tags=["ill-conditioned"]
errors = ["box error", "cell error"]
by_figure = studies.spread(repeats, ["figure", "reading"], errors)
nb.table(by_figure)

# %% [markdown]
# The short reading's cell errors are small on every seed. The long one's scatter wherever the fit follows the noise.
#
# ## Where the loss falls
#
# The paper finds the greatest loss at large $c_1$ in Figure 2, and at large $v$ in Figure 3. Here is the share of
# the squared box error in the top third of the range. An even spread would give 33%.

# %% tags=["ill-conditioned"]
curves = {key: each for key, each in repeats.items() if key[0] <= 3}
where = studies.spread(curves, ["figure", "reading"], ["top share"])
nb.table(where)

# %% [markdown]
# (finer-data)=
# ## Data from a finer grid
#
# The draft names one grid, so our figures make their data on the fit's own, which is an {term}`inverse crime`.
# Figure 2 commits it in full, as the mesh holds its true law exactly. Here are exact data from that grid, and
# from one twice as fine.

# %% tags=["ill-conditioned"]
by_grid = {}
for figure, (reading, size) in product([2, 3, 4, 5], [(short, n), (long, n_long)]):
    truth, fits = studies.repeat(figure, reading, [0], [0], size)
    finer = ml.experiment(truth.model, truth.law, "paper", size, T=reading.T)
    pair = {"own": fits[0, 0], "finer": studies.refit(fits[0, 0], data=finer.exact)}
    by_grid[figure, reading.name] = studies.report(pair, truth)[errors].stack()
by_grid = pd.DataFrame(by_grid).T.rename_axis(["figure", "reading"])
nb.table(by_grid)

# %% [markdown]
# The grid's error costs Figures 2 and 3 more than the paper's noise does in the short reading. In the long one,
# all four fits of finer data are poor, but there our coarser grid errs four times as much as the paper's.
#
# ## When to stop
#
# Our solver goes on to the minimum, where the paper's [may have stopped early](early-stop). Here are both in the
# long reading, with seed 0 added.

# %% tags=["stopped-early"]
stops = {}
for figure in (2, 3):
    seed_0 = studies.repeat(figure, long, noise_levels, [0], n_long)
    stops[figure, "minimum"] = repeats[figure, "long"].joined(seed_0)
    stops[figure, "lsqnonlin"] = stops[figure, "minimum"].refit(stop="lsqnonlin")
by_stop = studies.spread(stops, ["figure", "stop"], errors, median=True)
nb.table(by_stop)

# %% [markdown]
# Stopping early tames most of the wild fits. So α = 10⁻¹² may well have worked for the paper, if its search kept
# $m \ge 0$: without that bound it did not tame those that we tried. It is no safe recipe. Some draws still fail,
# and on another processor round-off doubled one of these errors.
#
# ## Empty tissue, and the noise on the matrix
#
# In the long reading the noisy fits of Figures 5, 7 and 8 are poor even where the cells were. We try three
# changes on Figure 5: hold $m(0, v) = 0$, leave $v$ out, or [weigh each field by its noise](../book/bayes.md).

# %%
changes = {}
for figure in sorted(set(reweighed) & set(surfaces)):
    unchanged = changes[figure, "none"] = repeats[figure, "long"]
    changes[figure, "through zero"] = unchanged.refit(through_zero=True)
    changes[figure, "without v"] = unchanged.without_ecm()
    changes[figure, "Bayesian"] = unchanged.refit(method="bayes", alpha=None)
by_change = studies.spread(changes, ["figure", "change"], ["cell error"])
nb.table(by_change)

# %% [markdown]
# Holding $m(0, v)$ at zero does not mend the law for the cells. Giving the noisy $v$ less weight does, on every seed.
#
# ## Does a discrepancy principle give the paper's α?
#
# Figure 3's caption has α = 10⁻¹² with noise. We try [our rule and the textbook one](choosing_alpha.ipynb).

# %%
rules = {}
for reading in ("short", "long"):
    for rule in ("discrepancy", "morozov"):
        rules[reading, rule] = repeats[3, reading].refit(alpha=None, rule=rule)
by_rule = studies.spread(rules, ["reading", "rule"], ["α", "box error"])
nb.table(by_rule)

# %% tags=["remove-cell"]
for table in (by_change, by_rule):
    nb.record(**studies.flatten(table))

# %% tags=["remove-cell", "ill-conditioned"]
for table in (by_figure, where, by_grid):
    nb.record(**studies.flatten(table))

# %% tags=["remove-cell", "stopped-early"]
nb.record(**studies.flatten(by_stop))

# %% [markdown]
# Neither picks so small an α, though the paper's own test may differ from both.
#
# **The short reading's smallest errors owe much to the inverse crime. The long reading's failures shrink, but do
# not all vanish, when we change our own choices.**
