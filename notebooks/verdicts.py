# ---
# jupyter:
#   book:
#     seconds: 110
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Sensitivity to the noise and to our choices
#
# [The table of the paper's claims](../book/paper.md#the-papers-claims) uses α chosen from the data. This notebook holds
# α at the values of the paper's captions, and tests how the results then depend on the seed of the noise and on choices
# that we made where the paper leaves a detail open. It does so in both [the short run and the long
# run](../book/model.md#the-short-run-and-the-long-run).

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from itertools import product

import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
seeds: list[int] = [1, 2, 3]  # of the noise; the figures use 0
noise_levels: list[float] = [0.01, 0.03]  # the paper's delta, in Figures 2 and 3
surfaces: list[int] = [4, 5, 7]  # the figures of case (iii) to repeat; add 8
surface_noise: list[float] = [0.01]  # their delta; add 0.03
reweighed: list[int] = [5]  # those of them to fit with other weights; add 7
n: int = 129  # nodes along a side, in the short run
n_long: int = 65  # the same in the long run of the local model
n_nonlocal: int = 81  # the same in the long run of the nonlocal model

# %%
nb = kit.Notebook("verdicts", globals())  # checks the parameters
model = ml.Model()  # with the paper's constants

# %%
if all(figure < 7 for figure in surfaces):
    nb.unused(["n_nonlocal"], "no figure of the nonlocal model is repeated")
if not set(reweighed) <= set(surfaces):
    print("Figures in reweighed that are not in surfaces are left out.")

# %% [markdown]
# ## Other realisations of the noise
#
# Every fit uses the α in the caption of the paper's figure. To save time, we fit case (iii) only at 1% noise. We also
# use 65² nodes in the long run (81² with adhesion), which gives fewer data than in our figures. The table gives the
# range of the [$L^2$ error and the cell-weighted error](../book/inverse.md#reading-a-reconstruction) over the seeds.

# %% alt="In the short run the cell-weighted errors are about 10% or less on every seed. In the long run most are far larger, and they scatter widely." figure="verdicts_seeds" tags=["ill-conditioned"]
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
# ### Result (default parameters)
#
# In the short run the cell-weighted errors are small for every seed. In the long run they vary widely in Figures 2 and
# 3, where α is so small that the fit follows the noise, and in Figures 5 and 7, because of the noise on the ECM, which
# calls for [weighting the fields](../notebooks/improving_tikhonov.ipynb#weighting-the-fields-by-their-noise).
#
# <a id="data-from-a-finer-grid"></a>
#
# ## Data from a finer grid
#
# The paper names only one grid, so our figures make their data on the grid of the fit. This is an [inverse
# crime](../notebooks/identifiability.ipynb#the-inverse-crime): the data share the discretisation error of the fit,
# which therefore appears more accurate than it is. Figure 2 is easy for a second reason too: its true law is
# linear, so the mesh represents that law exactly. Here we fit exact data from the fit's own grid, and from a grid twice
# as fine, with the same α.

# %% tags=["ill-conditioned"]
by_grid = {}
for figure, (reading, size) in product([2, 3, 4, 5], [(short, n), (long, n_long)]):
    truth, fits = studies.repeat(figure, reading, [0], [0], size)
    finer = ml.experiment(truth.model, truth.law, "paper", size, T=reading.T)
    pair = {"own": fits[0, 0], "finer": studies.refit(fits[0, 0], data=finer.exact)}
    by_grid[figure, reading.name] = studies.report(pair, truth)[errors].stack()
by_grid = pd.DataFrame(by_grid).T.rename_axis(["figure", "reading"])
nb.table(by_grid.rename(columns={"own": "the same grid", "finer": "a finer grid"}))

# %% [markdown]
# ### Result (default parameters)
#
# In the short run, the discretisation error harms Figures 2 and 3 more than the paper's noise does. In the long run all
# four fits to the finer data are poor. However, that run uses a coarser grid here, whose error is four times that of
# the paper's grid.
#
# <a id="when-to-stop"></a>
#
# ## When to stop
#
# Our minimiser continues until it reaches the minimum, whereas the paper's
# [may have stopped early](../book/gauss_newton.md#stopping-as-the-papers-solver-might). We compare the two stopping
# rules in the long run, with seed 0 added to the others.

# %% tags=["stopped-early"]
stops = {}
for figure in (2, 3):
    seed_0 = studies.repeat(figure, long, noise_levels, [0], n_long)
    stops[figure, "minimum"] = repeats[figure, "long"].joined(seed_0)
    stops[figure, "lsqnonlin"] = stops[figure, "minimum"].refit(stop="lsqnonlin")
by_stop = studies.spread(stops, ["figure", "stop"], errors, median=True)
nb.table(by_stop)

# %% [markdown]
# ### Result (default parameters)
#
# Stopping early acts as a further regularisation, and here it stabilises most of the unstable fits. However, it still
# fails for some realisations of the noise. Its results also [depend on the solver's first
# step](../book/gauss_newton.md#stopping-as-the-papers-solver-might), so they say nothing about what MATLAB would do.
#
# <a id="does-a-discrepancy-principle-give-the-papers-α"></a>
#
# ## Does a discrepancy principle give the paper's α?
#
# The caption of Figure 3 gives α = 10⁻¹² for noisy data. We compare this with the choices of
# [the weighted and the textbook discrepancy principle](../notebooks/choosing_alpha.ipynb), which the table calls
# "discrepancy" and "morozov".

# %%
rules = {}
for reading in ("short", "long"):
    for rule in ("discrepancy", "morozov"):
        rules[reading, rule] = repeats[3, reading].refit(alpha=None, rule=rule)
by_rule = studies.spread(rules, ["reading", "rule"], ["α", "box error"])
nb.table(by_rule)

# %% tags=["remove-cell"]
# For sweeps, refit the long run with one change at a time against the noise on the ECM.
changes = {}
for figure in sorted(set(reweighed) & set(surfaces)):
    unchanged = changes[figure, "none"] = repeats[figure, "long"]
    changes[figure, "α chosen"] = unchanged.refit(alpha=None)
    changes[figure, "through zero"] = unchanged.refit(through_zero=True)
    changes[figure, "without v"] = unchanged.without_ecm()
    changes[figure, "Bayesian"] = unchanged.refit(method="bayes", alpha=None)
by_change = studies.spread(changes, ["figure", "change"], ["cell error"])

# %% tags=["remove-cell"]
# For sweeps, fit the short run of Figure 3 with a camera's noise, by both methods.
truth, camera = repeats[3, "short"].truth, ml.Noise(floor=0.003)
filmed = [ml.add_noise(truth.snapshot, camera, seed) for seed in seeds]
for method in ("tikhonov", "bayes"):
    fits = [ml.reconstruct(short.model, data, "ii", camera, method) for data in filmed]
    found = [ml.box_error(fit.law, truth) for fit in fits]
    nb.record(**{f"{method}_error_least": min(found)})
    nb.record(**{f"{method}_error_most": max(found)})

# %% tags=["remove-cell"]
# Record the tables for the book. Each of these cells has its own tolerance in nbval.
for table in (by_change, by_rule):
    nb.record(**studies.flatten(table))

# %% tags=["remove-cell", "ill-conditioned"]
# Record the tables whose fits are ill-conditioned, and so vary more between CPUs.
curves = {key: each for key, each in repeats.items() if key[0] <= 3}
where = studies.spread(curves, ["figure", "reading"], ["top share"])
for table in (by_figure, where, by_grid):
    nb.record(**studies.flatten(table))

# %% tags=["remove-cell", "stopped-early"]
# Record the table of fits that stop early, whose last step depends on round-off.
nb.record(**studies.flatten(by_stop))

# %% [markdown]
# ## Discussion (default parameters)
#
# For these noisy data, neither discrepancy principle selects an α as small as the caption's, although the paper's own
# test may differ from both.
#
# **The smallest errors of the short run depend on making the data on the grid of the fit. The failures of the long run
# become smaller when we change our own choices, but they do not all disappear.**
