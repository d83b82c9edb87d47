# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Moving the snapshot
#
# Watch [the time of the snapshot](snapshot_time.ipynb) decide what is seen. Each fit is of case (ii), with
# $\kappa = 1$, 1% noise and [our rule](our-rule) for α, on 49² nodes.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from itertools import product

import numpy as np
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import studies

# %% tags=["parameters", "hide-cell"]
times: list[float] = [0.1, 0.3, 1, 2, 4, 6, 8, 11, 15, 25]  # of the snapshot
noise: float = 0.01  # the paper's δ
seed: int = 0  # of the noise
kappa: float = 1.0  # width of the bump in v
n: int = 49  # nodes along a side

# %% tags=["remove-cell"]
nb = kit.Notebook("moving", globals())
model = nb.model

# %%
models = {"early": studies.short_reading(model).model, "late": model}
law = ml.bump_law(model.delta_0, kappa)
truths, fits = {}, {}
for switch, T in product(models, times):
    truths[switch, T] = ml.simulate(models[switch], law, T, n)
    data = ml.add_noise(truths[switch, T].snapshot, noise, seed)
    fits[switch, T] = ml.reconstruct(models[switch], data, "ii", noise)

# %% [markdown]
# Drag a slider, or use Tab and the arrow keys. The *early* switch is the [short reading's](readings), and the
# *late* one the long reading's. The map of states has $v$ across, like the law beside it.

# %% tags=["nbval-ignore-output"]
kit.time_explorer(fits, truths)

# %% [markdown]
# **With the early switch**, the fit lies on the true law as far as the states reach, and then drops to zero, the
# penalty's guess. As the matrix regrows, the states spread to the right and the fit follows. But the mutants also
# mix, so the left of the law is lost although it was visited.
#
# **With the late switch, no time suits the paper's method for this wide bump.** At first
# [the noise on $c_1$ drowns the few mutants](unweighted). By the time the switch opens, the cells have left the
# thin matrix, whose states turn grey. The box error is at best {glue:text}`moving/late_least_box_error:.0%`. Each
# fit has one draw of the noise, so the errors do not change smoothly.

# %% tags=["remove-cell"]
errors = pd.concat(studies.report({key: fits[key]}, truths[key]) for key in fits)
errors = errors.rename_axis(["switch", "T"])
nb.table(errors, name="errors")
nb.record(**studies.flatten(errors[["box error", "cell error"]]))
nb.record(late_least_box_error=errors.loc["late", "box error"].min())

# %% tags=["remove-cell"]
# The explorer's page is not compared between runs, so here are the numbers that it draws.
drawn = {}
for key, fit in fits.items():
    c1, v, weight = ml.scores.visits(truths[key])
    peaks = fit.data[0].fields.max(axis=(1, 2))
    drawn[key] = dict(zip(["peak c1", "peak c2", "peak v"], peaks, strict=True))
    drawn[key]["mean c1"] = np.average(c1, weights=weight * c1)
    drawn[key]["mean v"] = np.average(v, weights=weight * c1)
    drawn[key] |= {f"share of δ0, node {k}": m for k, m in enumerate(fit.m)}
nb.table(pd.DataFrame(drawn).T)
