# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own law
#
# Could a law of your choosing be recovered? Give it as a formula in `c1` and `v`:
#
# ```bash
# papermill notebooks/your_law.ipynb out.ipynb -p law "0.3*c1*v**2" -p case iii -p method tikhonov
# ```
#
# A formula may use numbers, `pi`, `+ - * / **`, and `exp`, `log`, `sqrt`, `sin`, `cos`, `tanh`, `abs`,
# `min(a, b)`, `max(a, b)` and `bump(v, kappa)`. It is never run as Python.
# It must be finite and not negative for $c_1$ and $v$ from 0 to
# $K_c$, and it should vanish at $c_1 = 0$.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from typing import Any

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import studies

# %% tags=["parameters", "hide-cell"]
law: str = "0.3*c1*v**2"  # a formula in c1 and v
case: str = "ii"  # i, ii, iii or constant
method: str = "bayes"  # or tikhonov
alpha: float = 0.0  # Tikhonov's α; 0 lets our rule choose
design: str = "paper"  # paper, broad, survey, or another of ml.DESIGNS
T: float = 15.0  # time of the last snapshot; the design's other times scale with it
noise: float = 0.01  # the paper's δ
seed: int = 0  # of the noise
n: int = 129  # nodes along a side
refine: int = 2  # the data come from a grid this many times as fine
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
reactions: Any = None  # formulas that replace reaction terms, such as {v: "0"}

# %% tags=["remove-cell"]
nb = kit.Notebook("your_law", globals())
model = nb.model
kit.check_fit(case, method, noise, alpha)

# %% [markdown]
# By default the paper's tumour is seen once, as in our [long reading](readings); `-p design survey` picks
# [another design](designs.ipynb). The data come from a finer grid, to avoid the {term}`inverse crime`.

# %% alt="The tumour that your law makes, at four times." figure="your_law_film"
made = ml.experiment(model, ml.parse_law(law), design, n, refine, T)
plots.film(made.runs[0])

# %% [markdown]
# We add 1% noise, and fit case (ii) by [our method](../book/bayes.md). The picture shows $m(v) = Q/(\delta_0 c_1)$.

# %% alt="Your law beside its reconstruction." figure="your_law_law"
data = made.measure(noise, seed)
fit = ml.reconstruct(model, data, case, noise, method, alpha or None)
plots.reconstructions({method: fit}, made.runs)

# %%
print(fit)
nb.table(studies.report({method: fit}, made.runs))

# %% tags=["remove-cell"]
for name, value in ml.score(fit, made.runs).items():
    nb.record(**{name.replace(" ", "_").replace("-", "_"): value})
nb.record(
    cell_error=ml.cell_error(fit.law, made.runs),
    adequate=fit.adequate,
    dof=fit.identifiability.dof,
)

# %% [markdown]
# **Trust the fit only where it is not hatched, and only if your law is smooth and belongs to the case.** The
# {term}`verdict` judges the snapshot, and can pass a fit whose law is wrong. If in doubt, choose case (iii).
