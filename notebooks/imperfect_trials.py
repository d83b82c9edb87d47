# ---
# jupyter:
#   book:
#     seconds: 50
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Imperfect experiments, counted
#
# Do the 95% intervals hold the truth 95% of the time? We draw random laws of each case in turn, level but for two smooth
# steps, and none used in setting the method's rules of thumb. Cases (i) and (ii) get one snapshot of a
# {term}`broad tumour`, and case (iii) the {term}`replated` design. The fits use 49² nodes, the data come from a grid
# twice as fine, and no fit is told its noise.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import studies

# %% tags=["parameters", "hide-cell"]
laws: int = 12  # how many random laws
rough: list[str] = ["D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v"]  # constants
deviation: float = 0.25  # of their priors, and the most that each is off
floor: float = 0.003  # the camera's noise, in units of density
kinds: list[str] = ["floor", "counting", "speckle", "correlated"]  # of noise
seed: int = 0  # of the first law, its constants and its noise
n: int = 49  # nodes along a side
transport: str = "local"  # or nonlocal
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
R: float = ml.Model.R  # sensing radius
kernel: str = ml.Model.kernel  # cone or constant
S_cc: list[list[float]] = ml.Model.S_cc  # adhesion between the populations
S_cv: list[float] = ml.Model.S_cv  # adhesion of each population to the ECM
quadrature: str = ml.Model.quadrature  # stencil, or the paper's sectors
s: int = ml.Model.s  # annuli of the sector rule
h: int = ml.Model.h  # the innermost annulus has 2^h sectors

# %% tags=["hide-cell"]
nb = kit.Notebook("imperfect", globals())
seeds = range(seed, seed + laws)

# %% [markdown]
# First, seven constants are each off by up to 25%, and are fitted with the law, under a noise floor of 0.003.

# %%
unknown = dict.fromkeys(rough, deviation)
camera = {"floor": ml.Noise(floor=floor)}
trials = studies.imperfect_trials(nb.model, camera, unknown, seeds, n)
nb.table(studies.averages(trials, "case"))

# %% tags=["remove-cell"]
nb.record(**studies.flatten(studies.averages(trials, "noise").add_prefix("off ", 0)))

# %% [markdown]
# *Law coverage* is the {term}`coverage` over the states with $c_1 + v \le K_c$.
# With so few fits to a row, it is rough.
# A *false alarm* is a {term}`verdict` against a right
# model. Next the constants are known, and the noise is each of [the four kinds](real-noise).

# %%
cameras = {
    "floor": ml.Noise(floor=floor),
    "counting": ml.Noise(counting=2e-4),
    "speckle": ml.Noise(speckle=0.05),
    "correlated": ml.Noise(floor=floor, correlation=1.5),
}
chosen = {kind: cameras[kind] for kind in kinds}
trials = studies.imperfect_trials(nb.model, chosen, {}, seeds, n)
nb.table(by_noise := studies.averages(trials, "noise"))

# %% tags=["remove-cell"]
nb.record(least_coverage=by_noise["law coverage"].min())
nb.record(worst_fit=trials["law coverage"].min())

# %% [markdown]
# The mean coverage is at least {glue:text}`imperfect/least_coverage:.0%` for each kind, and
# {glue:text}`imperfect/off_floor_law_coverage:.0%` with the constants off, though lower in case (i). Errors at neighbouring states go
# together, so one fit can miss a whole stretch: the worst covers {glue:text}`imperfect/worst_fit:.0%`.
#
# (large-trials)=
# ## Larger trials
#
# `make bench` runs these, from `tests/benchmarks/trials.py`. With a noisy first frame, a broad tumour is seen at four
# times on 49² nodes. "Counts of 60" means that cells are counted, and a full node holds 60 of them.
# With adhesion, nine constants are unknown, on 129² nodes under the floor of 0.003.
#
# ```{include} ../book/trials.txt
# ```
#
# With counted cells the error comes from the later frames' noise: the exact initial state does no better.
#
# This command tries one law with adhesion:
#
# ```bash
# papermill notebooks/imperfect_trials.ipynb out.ipynb -p transport nonlocal -p R 0.25 \
#   -p n 49 -p laws 1 -p kinds floor -p rough D1,D2,mu_c,rho,mu_v,S_cc,S_cv
# ```
#
# **On smooth laws, under designs that visit the states, the intervals are about as good as they claim.** This assumes
# that the equations are right, and that the switch is known or declared unknown.
