# ---
# jupyter:
#   book:
#     seconds: 160
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Other seeds, other choices
#
# Each figure so far rests on one draw of the noise, and on choices of ours that the paper leaves open. Would
# the conclusions survive others? A *seed* fixes that draw. This notebook repeats the noisy fits with fresh
# seeds, and then varies those choices. [The paper and this book](../book/paper.md) draws the verdicts.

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
# Every fit uses the α of the paper's caption. The short reading keeps the 129² nodes of the figures. To save
# time, the long one takes 65², or 81² with adhesion, and case (iii) is repeated at 1% noise alone. A coarser
# grid has fewer data, so these errors differ from the figures' own. The parameters restore the full size, and
# add Figure 8.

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
# In the short reading the cell errors are small on every seed. In the long one the errors scatter wherever the fit
# follows the noise. Figure 2 at 3% noise, with α = 10⁻¹², looked tame on seed 0, but on these seeds its box
# error runs from {glue:text}`verdicts/2_long_3_box_error_least:.0%` to
# {glue:text}`verdicts/2_long_3_box_error_most:.0%`.
#
# ## Where the loss falls
#
# The paper says that the loss is greatest at large $c_1$ in Figure 2, and at large $v$ in Figure 3. The table
# gives the share of the squared box error that lies in the top third of the range. An even spread would give
# 33%.

# %% tags=["ill-conditioned"]
curves = {key: each for key, each in repeats.items() if key[0] <= 3}
where = studies.spread(curves, ["figure", "reading"], ["top share"])
nb.table(where)

# %% [markdown]
# For Figure 2 that is so on every seed, and plainly so in the short reading. For Figure 3 in the short
# reading it is so on some seeds, while on others the error is spread evenly. In the long reading its error
# lies at the other end.
#
# (finer-data)=
# ## Data from a finer grid
#
# The figures follow the paper, and make their data on the fit's own grid. That hides the grid's error from
# the fit, and is an {term}`inverse crime`. Figure 2 commits it in full, as its true law is a line, which the
# mesh holds exactly. Here are the fits of exact data again, beside fits of data from a grid twice as fine.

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
# In the short reading, Figure 2's box error rises from {glue:text}`verdicts/2_short_own_box_error:.2%` to
# {glue:text}`verdicts/2_short_finer_box_error:.0%`, and Figure 3's from
# {glue:text}`verdicts/3_short_own_box_error:.2%` to {glue:text}`verdicts/3_short_finer_box_error:.1%`. So the
# grid's error costs them more than the paper's noise does. In the long reading all four fits are poor on
# finer data, even where the cells were.
#
# ## When to stop
#
# Our solver goes on to the minimum. The paper's, MATLAB's `lsqnonlin`, stops by default when a step gains
# less than a millionth of the cost. `stop="lsqnonlin"` imitates it with SciPy's trust-region method, and
# keeps our bound $m \ge 0$. Here are both on the same data, in the long reading. Early stopping proved to
# depend on the draw, so here we add seed 0.

# %% tags=["stopped-early"]
stops = {}
for figure in (2, 3):
    seed_0 = studies.repeat(figure, long, noise_levels, [0], n_long)
    stops[figure, "minimum"] = repeats[figure, "long"].joined(seed_0)
    stops[figure, "lsqnonlin"] = stops[figure, "minimum"].refit(stop="lsqnonlin")
by_stop = studies.spread(stops, ["figure", "stop"], errors, median=True)
nb.table(by_stop)

# %% [markdown]
# Stopping early tames most of the wild fits. In Figure 3 at 1% noise the median box error is
# {glue:text}`verdicts/3_minimum_1_box_error_median:.0%` at the minimum, and
# {glue:text}`verdicts/3_lsqnonlin_1_box_error_median:.1%` when stopped early. So α = 10⁻¹² may well have worked
# for the paper even in the long reading, if its search had the bound: without that, an early stop did not
# tame the fits that we tried. It is not a safe recipe, though. On the worst draw the error still reaches
# {glue:text}`verdicts/3_lsqnonlin_1_box_error_most:.0%` at 1% noise, and
# {glue:text}`verdicts/3_lsqnonlin_3_box_error_most:.0%` at 3%. Even round-off can change where it halts: on
# another processor, one of these errors doubled. Nor can it supply what the data lack, as
# Figure 2 shows.
#
# ## Empty tissue, and the noise on the matrix
#
# In the long reading the noisy fits of Figures 5, 7 and 8 are poor even where the cells were. We try three
# changes on Figure 5: hold $m(0, v) = 0$ (`through_zero=True`), leave $v$ out of the misfit, or use [our
# Bayesian method](../book/bayes.md), which weighs each field by its noise.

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
# Holding the law at zero stops a fit from [making mutants out of nothing](visited), but it does not mend the
# law for the cells. Giving the noisy $v$ less weight does, on every seed.
#
# ## Does a discrepancy principle give the paper's α?
#
# The paper chooses α by a standard argument of this kind, and our draft does not spell out the test. Its
# caption for Figure 3 has α = 10⁻¹² at both noise levels. We try [our rule](our-rule), `discrepancy`, and the
# textbook form, `morozov`, which compares the plain residual with the plain noise.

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
# Neither picks so small an α. The textbook form sees little but the noise on $v$, so it accepts a fit that
# all but ignores the mutants. The paper's own test may differ from both.
#
# **The short reading's cell errors stay small on every seed, but owe much to the inverse crime.
# The long reading's failures shrink, but do not
# all vanish, when we change our own choices.**
