# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A tumour in the local model
#
# What does the tumour do between its seeding and the snapshot? This notebook solves the [local
# model](../book/model.md) once, with the paper's constants.

# %% tags=["hide-cell"]
import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots, verification

# %% tags=["parameters", "hide-cell"]
law: str = "bump"  # bump or linear, the paper's two laws
kappa: float = 0.5  # width of the bump in v
T: float = 15.0  # time of the snapshot
n: int = 129  # nodes along a side
initial: str = "paper"  # paper, broad, crossed, or the name of a file
scheme: str = "heun"  # or euler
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

# %%
nb = kit.Notebook("forward", globals())
Q, start = kit.paper_law(law, nb.model, kappa), kit.initial_state(initial, nb.model, n)
run = ml.simulate(nb.model, Q, T, initial=start, scheme=scheme, dt=dt or None)

# %%
nb.show(
    plots.film(run), "film", "Both populations and the ECM at four times, as the tumour spreads out."
)

# %% [markdown]
# The tumour starts as a small, dense spot on a rippled matrix. It spreads by diffusion and digests the
# matrix beneath it. Meanwhile the matrix everywhere else regrows to the carrying capacity, which wipes out
# the ripples and leaves the cells almost no room to divide. Mind the peaks: the tumour becomes wider and
# much fainter.

# %%
nb.show(plots.history(run), "history", "The peak of c1 collapses early, long before the switch opens.")
nb.table(verification.totals({"at time T": run}), digits=6)

# %% tags=["remove-cell"]
middle = abs(run.times - t_12).argmin()
nb.record(dt=run.dt, switch=nb.model.omega(T), peak_start=run.states[0, 0].max())
nb.record(
    peak_switch=run.states[middle, 0].max(), peak_c1=run.final[0].max(), least_v=run.final[2].min()
)
nb.record(mass_c1=run.masses[-1, 0], mass_c2=run.masses[-1, 1], mass_cells=run.masses[-1, :2].sum())

# %% [markdown]
# The middle panel matters most for what follows. The peak of $c_1$ starts at
# {glue:text}`forward/peak_start:.2f`, but it has fallen to {glue:text}`forward/peak_switch:.3f` by the time
# the switch is half open. At the snapshot the switch stands at {glue:text}`forward/switch:.2f`, and both
# populations are present.
#
# So the tumour is dense while it cannot mutate, and mutates once it is thin. **A late snapshot records the
# law at small $c_1$ alone.**
