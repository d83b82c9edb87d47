# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does mutation depend on the matrix?
#
# The paper's three cases are three hypotheses: mutation depends (i) on the cells alone, (ii) on the matrix, or (iii) on
# both. An experimenter must choose among them. But a dense tumour has digested its matrix, so along the cells' path
# $c_1$ and $v$ move together, and a law of one can mimic a law of the other.
#
# `compare_cases` fits all three. We give it one snapshot of a {term}`broad tumour` with 1% noise, first under a law of
# the matrix, $0.3c_1v^2$, and then under a steep law of the cells, $0.3c_1/(1 + 10c_1)^2$.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import studies

# %% tags=["parameters", "hide-cell"]
of_matrix: str = "0.3*c1*v**2"  # a true law that depends on the matrix
of_cells: str = "0.3*c1/(1 + 10*c1)**2"  # and one that does not
noise: float = 0.01  # the paper's δ
seed: int = 0  # of the noise
n: int = 65  # nodes along a side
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

# %% tags=["hide-cell"]
nb = kit.Notebook("cases", globals())


# %%
def compare(formula: str, design: str) -> ml.Comparison:
    made = ml.experiment(nb.model, ml.parse_law(formula), design, n)
    return ml.compare_cases(nb.model, made.measure(noise, seed))


laws = {"matrix law": of_matrix, "cell law": of_cells}
broad = {name: compare(law, "broad") for name, law in laws.items()}
nb.table(studies.comparisons(broad))
print((first := broad["matrix law"]).verdict)

# %% [markdown]
# This law of $c_1$ alone explains the first data set, though the true rate depends only on $v$:

# %% alt="A rate per cell that falls steeply as the density of cells rises." figure="cases_mimic"
plots.reconstructions({"case (i)": first.fits["i"]})

# %% tags=["remove-cell"]
nb.record(against_i=-first.log_evidence["i"])
nb.record(against_i_cells=-broad["cell law"].log_evidence["i"])
nb.record(depends_on_matrix=str(first.depends_on_matrix))

# %% [markdown]
# It is tempting to go by the [evidence](../book/bayes.md), the probability that each case gave to these data. The table's
# *log odds* are the logarithm of a ratio of two such probabilities, so 3 means about 20 to 1. Against
# case (i) they are {glue:text}`cases/against_i:.0f` under the matrix law. But they are
# {glue:text}`cases/against_i_cells:.0f` under the cell law, where case (i) is true. The odds measure our prior's dislike
# of steep laws, and not the data.
#
# ## Two tests that need no smooth prior
#
# So we give case (i) its best chance, and fit a *rival*: a law of $c_1$ alone, on 64 splines and with no smoothing. The
# other columns of the table describe it.
#
# - Its **excess misfit** is its sum of squared residuals, each divided by its error, less that of the better of cases
#   (ii) and (iii). A negative excess means that the rival fits best.
# - The **tolerance** is the excess that we would excuse. It is twice what noise reaches once in 10,000 times, plus what
#   a 1% dependence on $v$ would add.
# - The **tilt** $\beta$ is how much dependence the data ask for, if we let the rival become $m(c_1)\,(1 + \beta v/K_c)$.
#
# We say that **mutation depends on the matrix** only if the excess is above the tolerance. A steep law can also misfit
# through the grid's error. So the rival must fail the {term}`verdict` too, or have a tilt of over ten standard
# deviations.
#
# We say that **it does not** only if the data would have shown a dependence. The tilt must be within three standard
# deviations of 0, or within 0.01. Its size plus three standard deviations must be under 0.1. And the evidence must not
# be 20 to 1 against case (i). A dependence at states that few cells visited can still hide.
#
# The broad tumour passes neither test, as it never shows one density of cells in both thin and thick matrix. The
# {term}`replated` dish does.

# %%
replated = {name: compare(law, "replated") for name, law in laws.items()}
nb.table(studies.comparisons(replated))
for name, comparison in replated.items():
    print(f"{name.capitalize()}: {comparison.verdict}")

# %% [markdown]
# **One snapshot of a tumour can seldom tell whether mutation depends on the matrix. Vary cells and matrix
# independently.** [Larger trials](large-trials) count the answers. A law with a near jump in $c_1$ can leave even the
# replated dish undecided. Once the question is settled, the evidence chooses among the cases that still fit.
#
# ## Further reading
#
# - Martin's notebook [Bayes Factors and Marginal Likelihood](https://github.com/pymc-devs/pymc-examples/blob/main/examples/diagnostics_and_criticism/Bayes_factor.myst.md)
#   shows how a change of prior can move the odds and leave the fit as it was.
