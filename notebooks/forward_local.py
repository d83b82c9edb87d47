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
# # A tumour in the local model
#
# What does the tumour do before the snapshot? We solve the [local model](../book/model.md) in both
# [readings](readings).

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from typing import Any

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import studies
from notebook_kit.studies import verification

# %% tags=["parameters", "hide-cell"]
law: str = "bump"  # bump or linear, the paper's two laws
kappa: float = 0.5  # width of the bump in v
T: float = 15.0  # time of the snapshot
n: int = 129  # nodes along a side
initial: str = "paper"  # paper, broad, crossed, or the name of a file
scheme: str = "heun"  # or euler, or chebyshev
dt: float = 0.0  # the time step; 0 picks a stable one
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

# %% tags=["remove-cell"]
nb = kit.Notebook("forward", globals())
model = nb.model

# %% [markdown]
# ## The long reading

# %% alt="Both populations and the ECM at four times, as the tumour spreads out." figure="forward_film"
Q = kit.paper_law(law, model, kappa)
start = kit.initial_state(initial, model, n)
run = ml.simulate(model, Q, T, initial=start, scheme=scheme, dt=dt or None)
plots.film(run)

# %% [markdown]
# The tumour spreads and fades, while the matrix around it regrows and leaves it little room to divide. The bump
# law needs thick matrix, and the core has digested its own, so the mutants first appear in a ring.

# %% alt="The peak of c1 collapses early, long before the switch opens." figure="forward_history"
plots.history(run)

# %%
nb.table(verification.totals({"at time T": run}), digits=6)

# %% [markdown]
# The peak of $c_1$ starts at {glue:text}`forward/peak_start:.2f`, but is {glue:text}`forward/peak_switch:.3f`
# by the time the switch is half open.
#
# ## The short reading

# %% alt="Over the short reading the tumour and the ECM hardly change, while two patches of mutants appear." figure="forward_short"
short = studies.short_reading(model)
Q = kit.paper_law(law, model, short.kappa)
early = ml.simulate(short.model, Q, short.T, initial=start)
plots.film(early)

# %% tags=["remove-cell"]
half_open = abs(run.times - t_12).argmin()
nb.record(
    dt=run.dt,
    switch=model.omega(T),
    peak_start=run.states[0, 0].max(),
    peak_switch=run.states[half_open, 0].max(),
    peak_c1=run.final[0].max(),
    least_v=run.final[2].min(),
    mass_c1=run.masses[-1, 0],
    mass_c2=run.masses[-1, 1],
    mass_cells=run.masses[-1, :2].sum(),
    short_peak_c1=early.final[0].max(),
    short_mutant_share=early.masses[-1, 1] / early.masses[-1, :2].sum(),
)

# %% [markdown]
# Little has moved. Only {glue:text}`forward/short_mutant_share:.1%` of the cells have mutated, but they lie
# where they were born, on two ridges of matrix.
#
# **In the long reading, the paper's tumour mutates almost only at low density. In the short one it mutates at
# every density up to its peak.**
