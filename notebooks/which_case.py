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
# The paper's three cases can be read as three hypotheses: mutation depends (i) on the cells alone, (ii) on the
# matrix, or (iii) on both. The paper sets out to recover the law within each. An experimenter has one set of
# data, and must also choose among them.
#
# Asking which case fits will not do. Where a tumour is dense it has digested its matrix, so along the cells'
# path $c_1$ and $v$ move together, and a law of one can mimic a law of the other. Here the truth is
# $0.3c_1v^2$, of case (ii), as in [the exercise](../book/bayes.md) in which the wrong case passed. We fit all
# three cases to one snapshot of a {term}`broad tumour`, with 1% noise.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import pandas as pd

import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import pictures

# %% tags=["parameters", "hide-cell"]
of_matrix: str = "0.3*c1*v**2"  # a true law that depends on the matrix
of_cells: str = "0.3*c1/(1 + 3*c1)"  # and one that does not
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


found = {"matrix law,\nbroad tumour": (first := compare(of_matrix, "broad"))}
passes = {case: fit.adequate for case, fit in first.fits.items()}
table = {"passes the verdict": passes, "log evidence": first.log_evidence}
nb.table(pd.DataFrame(table).loc[["i", "ii", "iii"]].rename_axis("case"))
print(first.verdict)

# %% [markdown]
# All three cases pass the {term}`verdict`, which asks only whether the residual is too large to be noise. The
# *evidence* asks a sharper question: how probable did each case make these very data, before it saw them?
#
# $$
# p(d \mid \text{case}) = \int p(d \mid m)\,p(m \mid \text{case})\,dm.
# $$
#
# It is the quantity that [chooses the prior's scales](../book/bayes.md), here averaged over those scales, and
# over any unknown constants. A case loses if none of its laws fits. It also loses if it needs a contrived
# law, or could have explained almost anything, for then it has spread its probability thinly. So case (iii)
# does not win merely by containing the other two.
#
# The ratio of two evidences is the *Bayes factor*: the odds between two cases that were equally likely
# beforehand. The table gives the natural logarithm of each evidence, less that of the best. So a value of $-x$
# means odds of $e^x$ to 1 against the case, and we call $x$ the *log odds*.
#
# We judge all three by the same errors, those left by the fit of case (iii), and call a question settled at
# odds of 100 to 1, or log odds of 4.6. We set the bar so high because the integral is only approximate: it is
# taken in the linearised model, and ignores the bound $Q \ge 0$.
#
# Now let the truth depend on the cells alone, $Q = 0.3c_1/(1 + 3c_1)$. Besides the broad tumour we try the
# {term}`replated` design of the next chapter, in which the cells thicken across the dish in one direction and the
# matrix in the other.

# %% alt="With a law of the matrix, case (i) is ruled out. With a law of the cells, a broad tumour leaves all three open, and the replated design rules out both rivals." figure="cases_evidence"
found["cell law,\nbroad tumour"] = compare(of_cells, "broad")
found["cell law,\nreplated"] = compare(of_cells, "replated")
pictures.evidence(found)

# %% tags=["remove-input"]
for name, comparison in found.items():
    print(f"{' '.join(name.split()).capitalize()}: {comparison.verdict}")

# %% tags=["remove-cell"]
nb.record(against_i=-first.log_evidence["i"])
nb.record(depends_on_matrix=str(first.depends_on_matrix))

# %% [markdown]
# On the left, the log odds against case (i) are {glue:text}`cases/against_i:.0f`: the comparison catches what the
# verdict let through. In the middle the honest answer is that the data cannot tell. One late snapshot of one
# tumour never shows the same density of cells in both thick and thin matrix, so it cannot rule out a part for
# the matrix. On the right, the [replated dish](designs.ipynb) does show each density in both, and settles
# the question.
#
# Absence is always the harder thing to prove, as a very weak dependence fits as well as none. The odds
# against case (iii) therefore rest on our prior, which expects a rate that depends on the matrix to change
# noticeably across its range.
#
# **A dependence on the matrix can be shown from one snapshot. To rule it out, vary cells and matrix
# independently.**
#
# ## Further reading
#
# - Martin's notebook [Bayes Factors and Marginal Likelihood](https://github.com/pymc-devs/pymc-examples/blob/main/examples/diagnostics_and_criticism/Bayes_factor.myst.md),
#   among PyMC's examples, compares two models of a coin by their evidence. It shows that a change of prior can
#   move the odds and yet leave the fit almost as it was.
