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
# A snapshot can tell of the law only at states $(c_1, v)$ in which cells have been, with the mutation switch
# open. How does that change as the tumour grows? We take a snapshot at each of several times, add 1% noise,
# and recover a law of case (ii) from that snapshot alone, with α chosen by [our rule](our-rule). We do so for
# the switch of each of [the two readings](readings), and the true law is always the wide bump, $\kappa = 1$.
# To keep the page quick the grid has 49² nodes, where the paper's $\Delta x$ gives 129².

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
# Drag a slider, or move to it with Tab and use the arrow keys. The *early* switch is the short reading's, which
# opens almost at once. The *late* one is the long reading's, which is half open at $t = 10$. The map of states has $v$
# across, so that it lines up with the law beside it. At first it is a scatter of dots, as the young tumour
# covers few nodes, and each has visited little but its initial state.

# %% tags=["nbval-ignore-output"]
kit.time_explorer(fits, truths)

# %% [markdown]
# **With the early switch, start at the left.** The fit lies on the true law as far as the states reach, and then
# drops to zero, which is the penalty's guess. (The box error counts only the range of $v$ that was reached.) As
# time passes the matrix regrows, the states spread to the right, and the fit follows them. But the mutants also
# diffuse into a round blob, which no longer says where each was born. So the left of the law is lost although
# it was visited: the cell error is {glue:text}`moving/early_1p0_cell_error:.1%` at $T = 1$ and
# {glue:text}`moving/early_15p0_cell_error:.0%` at $T = 15$.
#
# **With the late switch and this wide bump, no time suits the paper's method.** At first [the noise on $c_1$
# drowns the few mutants](unweighted). By
# the time the switch opens, the cells have left the thin matrix, whose states turn grey. The fit then finds the
# right of the law alone. Its box error is at best {glue:text}`moving/late_least_box_error:.0%`, and
# {glue:text}`moving/late_15p0_box_error:.0%` at $T = 15$.
#
# **A state must give enough mutants to stand out in the misfit, and they must be seen before they have mixed.**
#
# Here are the errors behind the sliders. Each comes from one draw of the noise, so they do not change smoothly.

# %% tags=["remove-input"]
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
