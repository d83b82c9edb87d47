# ---
# jupyter:
#   book:
#     tolerance: direct
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A tumour in the nonlocal model
#
# What does [adhesion](../book/adhesion.md) change? We solve both models in the [long reading](readings), which
# gives it time to act.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from dataclasses import replace
from typing import Any

import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit.studies import verification

# %% tags=["parameters", "hide-cell"]
radii: list[float] = [0.07, 0.2, 0.5]  # other sensing radii to compare
T: float = 15.0  # time of the snapshot
kappa: float = 0.5  # width of the bump in v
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
reactions: Any = None  # formulas that replace reaction terms, such as {v: "0"}
R: float = ml.Model.R  # sensing radius
kernel: str = ml.Model.kernel  # cone or constant
S_cc: list[list[float]] = ml.Model.S_cc  # adhesion between the populations
S_cv: list[float] = ml.Model.S_cv  # adhesion of each population to the ECM
quadrature: str = ml.Model.quadrature  # stencil, or the paper's sectors
s: int = ml.Model.s  # annuli of the sector rule
h: int = ml.Model.h  # the innermost annulus has 2^h sectors

# %% tags=["remove-cell"]
nb = kit.Notebook("nonlocal", globals())
model = nb.model

# %% alt="The primary tumour keeps a dense core; mutants ring it." figure="nonlocal_film"
models = {name: replace(model, transport=name) for name in ("local", "nonlocal")}
law = ml.bump_law(delta_0, kappa)
runs = {name: ml.simulate(each, law, T, n) for name, each in models.items()}
plots.film(runs["nonlocal"])

# %% [markdown]
# The primary cells hold a dense core, which digests its matrix. So they mutate only in the fringe.

# %% alt="The nonlocal tumour is far denser and narrower than the local one." figure="nonlocal_models"
plots.profiles(runs)

# %%
nb.table(verification.totals(runs), digits=5)

# %% [markdown]
# ## The radius and the kernel

# %% alt="The core survives at small sensing radii and melts at large ones." figure="nonlocal_radii"
adhesive = models["nonlocal"]
variants = {f"R = {r:g}": replace(adhesive, R=r) for r in sorted({R, *radii})}
variants["constant kernel"] = replace(adhesive, kernel="constant")
varied = {name: ml.simulate(each, law, T, n) for name, each in variants.items()}
plots.profiles(varied)

# %%
nb.table(verification.totals(varied))

# %% [markdown]
# The core hardly changes while the sensing disc is smaller than it. A much wider disc averages the pull away,
# and the core melts.
#
# ## Gompertz growth
#
# Here is the change that the other growth rule makes to each final field: its root mean square, as a share of the
# field's own.

# %%
other = "gompertz" if c2_growth == "logistic" else "logistic"
change = pd.DataFrame()
for name, run in runs.items():
    swapped = ml.simulate(replace(run.model, c2_growth=other), law, T, n)
    change[name] = verification.difference(swapped.final, run.final)
nb.table(change.T)

# %% tags=["remove-cell"]
nb.record(
    peak_c1=runs["nonlocal"].final[0].max(),
    peak_local=runs["local"].final[0].max(),
    mass_c2=runs["nonlocal"].masses[-1, 1],
    gompertz_local=change["local"].c2,
    gompertz_nonlocal=change["nonlocal"].c2,
)

# %% [markdown]
# **With the paper's constants, adhesion changes the tumour far more than the growth rule does. How much depends on
# a radius that the draft does not give.**
