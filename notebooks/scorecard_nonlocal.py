# ---
# jupyter:
#   book:
#     seconds: 35
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Scorecard for the nonlocal model
#
# Adhesion is a harder test of [our method](scorecard.ipynb). For the paper's tumour and grid, the grid's error is about
# {glue:text}`fig6_sectors.ipynb::fig6/grid_error:.0%`, far above the noise on the cells. To save time, this notebook fits the bump
# law alone, on 81² nodes, where that error is larger still.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures, studies

# %% tags=["parameters", "hide-cell"]
one_variable: list[str] = ["bump/ii"]  # laws, each with its case
two_variables: list[str] = ["bump/iii"]  # laws, each with its case
methods: list[str] = ["bayes"]  # add tikhonov to compare
noise_levels: list[float] = [0.01]  # the paper's δ
seeds: int = 1  # draws of the noise at each level
transport: str = "nonlocal"  # or local
n: int = 81  # nodes along a side
c2_growth: str = "logistic"  # or gompertz
D1: float = ml.Model.D1  # diffusion of primary cells
D2: float = ml.Model.D2  # diffusion of mutated cells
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

# %% tags=["remove-cell"]
nb = kit.Notebook("scorecard_nonlocal", globals())
model = nb.model

# %%
trials = [f"paper/{law}" for law in one_variable + two_variables]
trials += [f"broad/{law}" for law in one_variable]
trials += [f"survey/{law}" for law in two_variables]
card = studies.scorecard(model, trials, noise_levels, seeds, n, methods)
errors = ["box error", "cell error", "feasible error"]
rows = card.set_index(["design", "law", "case", "method"])
nb.table(rows[[*errors, "coverage", "half-width", "converged"]])

# %% alt="The cell error of each nonlocal trial." figure="scorecard_nonlocal_cell"
pictures.scorecard(card, "cell error")

# %% tags=["remove-cell"]
nb.record(**studies.headlines(card))

# %% [markdown]
# With the paper's tumour, whose dense core is barely resolved, the cell
# error reaches {glue:text}`scorecard_nonlocal/paper_cell:.0%`. The {term}`coverage` is at least
# {glue:text}`scorecard_nonlocal/least_coverage:.0%`, with a median {term}`half-width` of
# {glue:text}`scorecard_nonlocal/half_width:.1%`. `make bench` runs both of the paper's laws on the paper's grid:
#
# ```{include} ../book/scorecard_nonlocal.txt
# ```
#
# **On these laws the method carries over.** [Larger trials](large-trials) add random laws and unknown constants.
