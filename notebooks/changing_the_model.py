# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Changing the model
#
# What if your cells do not grow as the paper's do? `Model(reactions=...)` takes a formula for any of `c1`, `c2` and
# `v`, which replaces all of that field's terms but transport and mutation. It is written [like a law](your_law.ipynb),
# and may also use `c2`, `t` and the model's constants. Those can then be fitted with `unknown`.
#
# ## From a table to a rate
#
# In a *scratch assay*, cells move into a gap scraped in a layer of them. With labels for the cell cycle,
# red cells ($c_1$) turn green ($c_2$) at a rate $r$. A green cell divides
# into two red ones, if there is room. There is no matrix, and the switch is always open. Lengths are in µm, times in
# hours, and densities in units of the capacity.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import tempfile
from dataclasses import replace
from pathlib import Path

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit.studies.assay import scratch_assay

# %% tags=["parameters", "hide-cell"]
rate: float = 0.05  # the true r, per hour
cell_area: float = 346.4  # of one cell at full density, in µm²
seed: int = 0  # of the cells' places
n: int = 17  # nodes along a side

# %% tags=["remove-cell"]
nb = kit.Notebook("cycle", globals())

# %%
births = "mu_c*c2*max(1 - (c1 + c2)/K_c, 0)"
terms = {"c1": f"2*{births}", "c2": f"-{births}", "v": "0"}
guess = ml.Model(D1=300, D2=300, mu_c=0.05, t_12=-100, L=1309.1, reactions=terms)

# %% [markdown]
# We make two tables of cells, 48 hours apart, from a model with other constants than our guess, and a rate of
# {glue:text}`cycle/true:g`.

# %%
true_model = replace(guess, D1=400, D2=400, mu_c=0.07)
with tempfile.TemporaryDirectory() as folder:
    files = scratch_assay(true_model, rate, 48, cell_area, seed, Path(folder))
    options = {"crop": (0, 0, guess.L), "scale": cell_area, "matrix": 0, "n": n}
    data = ml.load_series(
        files, [0, 48], labels={"c1": "red", "c2": "green"}, **options
    )

# %% [markdown]
# The case `"constant"` fits $Q = r\,c_1$. The first frame is as noisy as the last, so we say that
# [it was measured](first-frame).

# %% alt="The counted red and green cells, the smooth fitted densities, and a residual of pure noise." figure="cycle_residuals"
unknown = {"D1": 1, "D2": 1, "mu_c": 1}  # each is known to a factor of about e
fit = ml.reconstruct(
    guess, data, "constant", None, "bayes", unknown=unknown, measured_initial=True
)
print(fit)
plots.residuals(fit)

# %% tags=["remove-cell"]
low, high = fit.interval(1, 0)
nb.record(true=rate, rate=fit.m[0], low=low, high=high)

# %% [markdown]
# ## A real assay
#
# [Carr, Simpson and Drovandi](https://github.com/michaelcarr-stats/FUCCI) publish such tables for melanoma cells, from
# images by Vittadello and others. Their own model puts the rate at 0.0411 an hour (0.0390 to 0.0432). The files have no
# licence, so we neither ship nor test them. Save the sheets for 0 and 48 hours of their processed workbook as CSV, read
# them as follows, and fit as above:
#
# ```{code-block} python
# data = ml.load_series(
#     ["0h.csv", "48h.csv"], [0, 48], labels={"c1": 1, "c2": [2, 3]}, names={"type": "color"},
#     crop=(0, 218, 1309.1), scale=346.4, matrix=0, n=17,
# )
# ```
#
# | `n` | $r$, per hour | 95% interval |
# |---|---|---|
# | 9 | 0.0335 | 0.0280 to 0.0393 |
# | 17 | 0.0379 | 0.0306 to 0.0455 |
# | 33 | 0.0370 | 0.0303 to 0.0437 |
#
# **On real cells we find a rate 8 to 18% below its authors', with intervals that overlap theirs**, if only just on the
# coarsest grid. This is the method's
# one real test, and says nothing of a law's shape.
#
# The reactions must be right, as $Q$ is only the net flow from $c_1$ to $c_2$. With the paper's reactions and the labels
# swapped, the fit gives a rate of 0.017, and still passes the {term}`verdict`.
#
# ## Beyond formulas
#
# Formulas run in NumPy, several times more slowly than the paper's terms. The time step allows for them; for a pulse
# shorter than 1/500 of the run, give `dt`. Choose a unit of time in which $r$ is between about 0.003 and 10, the
# range of our prior.
#
# Another switch or kind of transport needs an edit in
# `mutation_lib/forward/`: `Model.omega` for the switch; for transport, `reference.py` first, and then the step and its
# derivative in `kernels/`, which the tests hold to it. A subclass of `Model` is not kept in a saved fit, and saving warns.
