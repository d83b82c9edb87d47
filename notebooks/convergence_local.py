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
# # Convergence of the local scheme
#
# We refine the grid and the time step, one at a time. Each difference is a root mean square over the tissue, as a
# share of the field's own, at the end of the [long reading](readings).

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures
from notebook_kit.studies import verification

# %% tags=["parameters", "hide-cell"]
sizes: list[int] = [33, 65, 129, 257]  # grids to compare, each with the next
steps: list[float] = [0.025, 0.0125, 0.00625]  # time steps to compare
n: int = 129  # the grid on which the time steps are compared
T: float = 15.0  # time of the snapshot
kappa: float = 0.5  # width of the bump in v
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

# %% tags=["remove-cell"]
nb = kit.Notebook("convergence", globals())
model = nb.model

# %% alt="Errors fall along straight lines on logarithmic axes as the steps shrink." figure="convergence_orders"
law = ml.bump_law(delta_0, kappa)
space = verification.in_space(model, law, T, sizes)
time = verification.in_time(model, law, T, n, steps)
pictures.curves({"difference from the next grid": space, "error in $c_1$": time})

# %% [markdown]
# An error in proportion to $\Delta x^p$ is a line of slope $p$, the *order* of the method. The tables give it
# for the grid, and then for both schemes in time.

# %%
tables = {"space": space, "euler": time[["euler"]], "heun": time[["heun"]]}
for table in tables.values():
    nb.table(verification.with_order(table))

# %% tags=["remove-cell"]
for name, table in tables.items():
    nb.record(**{f"{name}_order": verification.with_order(table).order.iloc[-1]})
nb.record(
    grid_error=space.c1.iloc[-1],
    heun_error=time.heun.iloc[0],
    euler_error=time.euler.iloc[0],
)

# %% [markdown]
# **With Heun's method the grid, not the time step, limits the accuracy.** So its default step is near the
# stability limit.
