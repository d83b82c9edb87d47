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
# # Figure 1: mutation
#
# The paper opens with a diagram of proliferating cancer cells. Our draft has only its caption, so this drawing
# is our own.
#
# ```{image} ../figures/fig1_tree.png
# :class: mb-3
# :alt: A family tree of primary cells. One mutates, and all its offspring are mutants.
# ```
#
# Primary cells, $c_1$, divide. Now and then a daughter mutates, and all her offspring belong to a second
# population, $c_2$. The model replaces the orange arrow by a flow from $c_1$ to $c_2$ at the rate
# $\omega(t)\,Q(c_1, v)$, where $v$ is the density of the matrix. The switch $\omega$ is known. **The function
# $Q$ is the unknown law.**

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import notebook_kit as kit
from notebook_kit import pictures

# %% tags=["parameters", "hide-cell"]
generations: int = 4  # rows of the family tree, 2 to 5
mutation_at: int = 2  # the generation in which a mutant is born

# %% tags=["remove-cell"]
nb = kit.Notebook("fig1", globals())

# %% alt="A family tree of primary cells. One mutates, and all its offspring are mutants." figure="fig1_tree" tags=["remove-output", "rerun-after"]
pictures.proliferation(generations, mutation_at)
