# ---
# jupyter:
#   book:
#     seconds: 30
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Tests on real cells
#
# We know of no public data that show mutation itself. The *cell cycle*, the sequence of phases through which a cell
# passes between two divisions, offers the same mathematical problem. Fluorescent labels colour each cell red, yellow or
# green according to its phase, and cells pass from one phase to the next at a rate that may depend on their
# surroundings. This page tests the Bayesian method on two such experiments, whose authors have published the rate.
#
# Neither data set has a licence, so neither is included in this project. The notebook therefore runs the procedure on
# synthetic data. It then gives the commands that fit the real data, and quotes our results, which are not recomputed
# when the book is built.
#
# ## A tissue whose cell cycle slows with crowding
#
# In an expanding sheet of cells, the cells pass from the first phase of their cycle ($c_1$) to the later phases
# ($c_2$) at a rate that falls with the total density $\rho = c_1 + c_2$. A cell of the second kind divides into two
# of the first. The model has no extracellular matrix and no switch:
#
# $$
# \begin{aligned}
# \partial_t c_1 &= D_1\nabla^2 c_1 - Q + 2B, & Q &= c_1\,r(\rho),\\
# \partial_t c_2 &= D_2\nabla^2 c_2 + Q - B, & B &= k_2\,c_2\,\max(1 - \rho/K_2, 0).
# \end{aligned}
# $$
#
# Here $B$ is the rate of division, $k_2$ is its greatest value per cell, and $K_2$ is the density at which it stops.
# The transition $Q$ plays the part of mutation, and the rate per cell $r(\rho)$ is the unknown law. Lengths are in µm
# and times in hours.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import tempfile
from pathlib import Path

import numpy as np

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import pictures
from notebook_kit.studies.profiles import RATES, Tissue, rate_errors

# %% tags=["parameters", "hide-cell"]
shape: str = "falling"  # of the true rate: falling, rising or peaked
geometry: str = "radial"  # or strip
times: list[float] = [0, 4, 12, 24, 36]  # of the profiles, in hours
speckle: float = 0.03  # the noise, as a share of each value
floor: float = 0.002  # the least noise, as a share of the capacity
seed: int = 0  # of the noise

# %% tags=["remove-input"]
nb = kit.Notebook("real_cells", globals())  # checks the parameters
if shape not in RATES:
    raise ValueError(f"shape must be one of {', '.join(RATES)}, not {shape!r}")

# %% [markdown]
# ## The procedure, on synthetic profiles
#
# Such experiments are usually published as [profiles of density](../book/data_formats.md#density-profiles) along a
# radius, or across a straight strip. We compute profiles with a separate one-dimensional solver, add noise to all of
# them, write them to a file, and read that file as a user would.

# %%
tissue = Tissue(geometry, RATES[shape])
positions = np.linspace(0, tissue.L, 41)
with tempfile.TemporaryDirectory() as folder:
    file = tissue.write(Path(folder, "a.csv"), times, positions, seed, speckle, floor)
    data = ml.load_profiles(file, geometry, matrix=0)

# %% [markdown]
# We [change the model](../notebooks/changing_the_model.ipynb) in three ways: `reactions` gives the terms for
# division, `parameters` names their constants, and `stimulus` makes the law a function of the total density. The fit
# is not told the form of the law or the size of the noise, and its guess of $k_2$ is a fifth too low.

# %%
births = "k2*c2*max(1 - (c1 + c2)/K2, 0)"
cycle = dict(reactions={"c1": f"2*{births}", "c2": f"-{births}", "v": "0"})
cycle |= dict(stimulus="c1 + c2", switch=False)
guesses = {"k2": 0.8 * tissue.k2, "K2": tissue.K2}
model = ml.Model(L=tissue.L, D1=tissue.D, D2=tissue.D, parameters=guesses, **cycle)

# %%
fit = ml.reconstruct(
    model, data, "ii", None, "bayes", unknown={"k2": 0.5}, measured_initial=True
)
print(fit)
alt = "The measured densities and the fitted model as curves against position."
caption = "The synthetic profiles for each part of the cycle, and the fitted model."
figure = pictures.renamed(plots.residuals(fit), "first phase", "later phases")
nb.show(figure, "profiles", alt, caption)

# %%
rho = tissue.densities(times)
alt = "The fitted rate and its interval against the total density, with the true rate."
caption = "The true and the fitted rate, at the densities that occur in the tissue."
nb.show(pictures.rate_of_crowding(fit, rho, tissue.rate(rho)), "rate", alt, caption)

# %% tags=["hide-input"]
error, coverage = rate_errors(fit, tissue, times)
k2 = fit.constants["k2"]
nb.record(error=error, coverage=coverage, k2=k2.value)
nb.say(
    f"The relative $L^2$ error of the rate is {error:.1%}. The fitted $k_2$ is "
    f"{k2.value:.3f} ({k2.low:.3f} to {k2.high:.3f}); the true one is {tissue.k2:.3f}."
)

# %% [markdown]
# `make bench` repeats this for each geometry, with three rates that fall, rise, or have a peak as the density
# increases. The coverage of the rate is the share of densities at which the 95% interval contains the true value. For
# $k_2$, it is the share of fits. A false alarm is a fit that fails the goodness-of-fit check although its model is
# right. The second table compares one fit with a short SciPy script that solves the same problem in one dimension, and
# gives no intervals.
#
# [The results of the trials on synthetic profiles](../book/profiles.txt)
#
# ## The real tissue
#
# Falcó, Cohen, Carrillo and Baker fitted this model to expanding sheets of canine kidney cells (MDCK), from experiments
# by Heinrich and others. They assumed the law $r = k_1\max(1 - \rho/K_1, 0)$, and found $k_1 = 0.612$ per hour,
# $K_1 = 4965$ cells/mm², $k_2 = 0.457$ per hour, $K_2 = 5435$ cells/mm² and $D_1 = D_2 = 1300$ µm²/h. Download
# `Data/data_4species_Heinrich.npy` from [their repository](https://github.com/carlesfalco/InferenceCellCyclePDE). The
# code below saves their five profiles in a table, and assigns the unlabelled (`dark`) cells to the first phase. The
# file holds pickled objects, so load it only if you trust its source.
#
# ```py
# import pandas as pd
#
# red, yellow, green, dark, radii = np.load("data_4species_Heinrich.npy", allow_pickle=True)
# hours = {0: 10, 5: 14.95, 15: 24.84, 25: 34.74, 35: 44.63}  # by row
# pd.concat(
#     pd.DataFrame({"t": t, "r": 1000 * radii, "c1": red[k] + dark[k], "c2": yellow[k] + green[k]})
#     for k, t in hours.items()
# ).to_csv("tissue.csv", index=False)
# ```
#
# The fit takes a few seconds. We measure densities in units of 6500 cells/mm², so that they all lie below $K_c = 1$.
#
# ```bash
# papermill notebooks/your_data.ipynb tissue.ipynb -p data tissue.csv -p geometry radial \
#     -p scale 1.5385e-4 -p reader "{matrix: 0}" -p measured_initial True -p case ii \
#     -p L 3900 -p D1 1300 -p D2 1300 -p switch False -p stimulus "c1 + c2" \
#     -p parameters "{k2: 0.457, K2: 0.8362}" -p output tissue_fit.nc -p reactions \
#     "{c1: '2*k2*c2*max(1 - (c1 + c2)/K2, 0)', c2: '-k2*c2*max(1 - (c1 + c2)/K2, 0)', v: '0'}"
# ```
#
# For the other fits below, add an option such as `-p unknown "{D1: 0.5, D2: 0.5}"`. The rate per hour at 3000 cells/mm²
# is then `ml.load_fit("tissue_fit.nc").law(1, 3000 / 6500)`.
#
# The table gives the rate per hour at six densities, in cells/mm². The last column is the relative $L^2$ difference
# from the published rate between 2000 and 5000 cells/mm². Each unknown constant has a log-normal prior that is centred
# on its published value, with a relative uncertainty of 0.5 unless the table says otherwise.
#
# | Unknown constants | 500 | 1000 | 2000 | 3000 | 4000 | 5000 | Difference |
# |---|---|---|---|---|---|---|---|
# | *the published law* | 0.55 | 0.49 | 0.37 | 0.24 | 0.12 | 0 | |
# | none | 0.57 | 0.52 | 0.41 | 0.26 | 0.10 | 0.01 | 10% |
# | $D_1$, $D_2$ | 0.45 | 0.44 | 0.38 | 0.25 | 0.10 | 0.01 | 5% |
# | $D_1$, $D_2$, $k_2$ | 0.59 | 0.56 | 0.42 | 0.22 | 0.07 | 0.00 | 17% |
# | $D_1$, $D_2$, $k_2$, $K_2$ | 0.60 | 0.57 | 0.42 | 0.22 | 0.07 | 0.00 | 17% |
# | the same, with priors of 0.25 | 0.58 | 0.57 | 0.45 | 0.23 | 0.07 | 0.00 | 20% |
#
# **Without being told the form of the law, the method finds a rate that falls with crowding, and that is close to
# zero at 5000 cells/mm², as published.** The test has three limits.
#
# - **The agreement is not an independent confirmation.** The constants that we hold fixed, and the centres of the
#   priors, were estimated from these same data under the authors' law. We also looked at these fits when we chose how
#   to weight [an error in the model](../book/bayes.md#error-in-the-model).
# - **The fitted constants differ from the published ones.** When they are free, $D_1$ is about 30 to 70% higher, and
#   $k_2$ is about a quarter lower.
# - **The goodness-of-fit check rejects every one of these fits, as it should.** The measured profiles are smooth, and
#   the model misses them by far more than their noise. The published fit also differs from them by more than 10%.
#   We therefore give no intervals, since they would assume that the model is right.
#
# ## A scratch assay with a constant rate
#
# [Carr, Simpson and Drovandi](https://github.com/michaelcarr-stats/FUCCI) publish the positions of melanoma cells in
# a scratch assay, in which cells move into a gap scraped in a layer of them. The positions come from images by
# Vittadello and others.
# Carr and others estimate that red cells pass to the next phase at a rate of 0.0411 per hour, with an interval from
# 0.0390 to 0.0432.
#
# The notebook [Changing the model](../notebooks/changing_the_model.ipynb) fits a synthetic assay of this kind. For the
# real one, save the sheets for 0 and 48 hours of their processed workbook as CSV files, and run this command. The
# `scale` is the area of one cell in a full layer, in µm².
#
# ```bash
# papermill notebooks/your_data.ipynb assay.ipynb -p data "[0h.csv, 48h.csv]" -p times "[0, 48]" \
#     -p labels "{c1: 1, c2: [2, 3]}" -p names "{type: color}" -p crop "[0, 0, 1309.1, 1745.35]" \
#     -p scale 346.4 -p reader "{matrix: 0}" -p n 17 -p case constant -p switch False \
#     -p L 1745.35 -p D1 300 -p D2 300 -p mu_c 0.05 -p unknown "{D1: 1, D2: 1, mu_c: 1}" -p reactions \
#     "{c1: '2*mu_c*c2*max(1 - c1 - c2, 0)', c2: '-mu_c*c2*max(1 - c1 - c2, 0)', v: '0'}"
# ```
#
# | Nodes along a side | Rate per hour | 95% interval | Difference from the published rate |
# |---|---|---|---|
# | 17 | 0.0422 | 0.0366 to 0.0486 | +3% |
# | 33 | 0.0421 | 0.0376 to 0.0472 | +2% |
#
# **Our rate agrees with the authors' estimate, and our wider intervals contain theirs.** Both fits pass the
# goodness-of-fit check. That check cannot tell whether the reaction terms are right, however. We also fitted a
# deliberately wrong model, with logistic growth and with $c_1$ and $c_2$ exchanged. It gave a rate of 0.012, and still
# passed.
