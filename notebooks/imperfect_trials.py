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
# # Coverage of the intervals in imperfect experiments
#
# A 95% interval should contain the true value 95% of the time. To test this for the
# [Bayesian method](../book/bayes.md), we draw random laws of each case in turn. In each law the rate per cell is
# constant except for two smoothed jumps. None of the laws was used to tune the method.
#
# Cases (i) and (ii) are fitted to one snapshot of a broad tumour, and case (iii) to the [replated
# design](../notebooks/designs.ipynb#replating), in which the cells are moved to a new dish once they can mutate. The
# data come from a grid twice as fine as that of the fit, and each fit must estimate its own noise.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import studies

# %% tags=["parameters", "hide-cell"]
# The experiment
laws: int = 12  # how many random laws
rough: list[str] = ["D1", "D2", "eta1", "eta2", "mu_c", "rho", "mu_v"]  # constants
deviation: float = 0.25  # of their priors, and the largest error in each
floor: float = 0.003  # the camera's noise, in units of density
kinds: list[str] = ["floor", "counting", "speckle", "correlated"]  # of noise
seed: int = 0  # of the first law, its constants and its noise
n: int = 49  # nodes along a side

# The model's constants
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

# Adhesion, in the nonlocal model
R: float = ml.Model.R  # sensing radius
kernel: str = ml.Model.kernel  # cone or constant
S_cc: list[list[float]] = ml.Model.S_cc  # adhesion between the populations
S_cv: list[float] = ml.Model.S_cv  # adhesion of each population to the ECM
quadrature: str = ml.Model.quadrature  # stencil, or the paper's sectors
s: int = ml.Model.s  # annuli of the sector rule
h: int = ml.Model.h  # the innermost annulus has 2^h sectors

# %%
nb = kit.Notebook("imperfect", globals())  # checks the parameters

movement = dict(transport=transport, D1=D1, D2=D2, eta1=eta1, eta2=eta2)
growth = dict(c2_growth=c2_growth, mu_c=mu_c, K_c=K_c)
mutation = dict(t_12=t_12, t_s=t_s, delta_0=delta_0)
adhesion = dict(R=R, kernel=kernel, S_cc=S_cc, S_cv=S_cv)
adhesion |= dict(quadrature=quadrature, s=s, h=h)  # how its integral is computed
tissue = dict(rho=rho, mu_v=mu_v, L=L)
model = ml.Model(**movement, **growth, **mutation, **adhesion, **tissue)

# %%
seeds = range(seed, seed + laws)
nb.unused(["delta_0"], "the random laws are not defined by it")
if not rough:
    nb.unused(["deviation"], "no constant is unknown")

# %% [markdown]
# ## Unknown constants
#
# In the first trials the constants in `rough` are wrong, and are fitted together with the law. By default there are
# seven of them, each is wrong by up to 25%, and the noise has a constant standard deviation of 0.003.
#
# The tables give the [cell-weighted error](../book/inverse.md#reading-a-reconstruction) and four other measures. The
# *law coverage* is the share of the accessible states with $c_1 + v \le K_c$ at which the 95% interval contains the
# true law. The *constants' coverage* is the share of fitted constants whose interval contains the true value. The
# *half-width* is the median half-width of the law's interval, relative to $Q$. A *false alarm* is a failed
# goodness-of-fit check although the model is correct. Each row averages only a few fits, so its coverage is a rough
# estimate.

# %%
unknown = dict.fromkeys(rough, deviation)
camera = {"floor": ml.Noise(floor=floor)}
trials = studies.imperfect_trials(model, camera, unknown, seeds, n)
nb.table(studies.averages(trials, "case"))

# %% tags=["remove-cell"]
# Record the means over all the cases, for the book and for sweeps.
overall = studies.averages(trials, "noise")
nb.record(**studies.flatten(overall.add_prefix("off ", 0)))

# %% [markdown]
# ## Kinds of noise
#
# In the next trials the constants are known, and the data have each of
# [the kinds of real noise](../notebooks/unknown_constants.ipynb#real-noise) in `kinds`.

# %%
cameras = {
    "floor": ml.Noise(floor=floor),
    "counting": ml.Noise(counting=2e-4),
    "speckle": ml.Noise(speckle=0.05),
    "correlated": ml.Noise(floor=floor, correlation=1.5),
}
chosen = {kind: cameras[kind] for kind in kinds}
trials = studies.imperfect_trials(model, chosen, {}, seeds, n)
nb.table(by_noise := studies.averages(trials, "noise"))

# %% tags=["remove-cell"]
# Record the lowest coverage of any kind of noise, and of any single fit.
nb.record(least_coverage=by_noise["law coverage"].min())
nb.record(worst_fit=trials["law coverage"].min())

# %% tags=["remove-input"]
nb.say(f"The lowest coverage of a single fit is {trials['law coverage'].min():.0%}.")

# %% [markdown]
# <a id="larger-trials"></a>
#
# ## Larger trials
#
# The trials in this section are run by the command `make bench`, so they do not depend on the parameters above. With a
# noisy first frame, a broad tumour is observed at four times on 49² nodes. "Counts of 60" means that the cells are
# counted into an image, in which a node at full density holds 60 of them. With adhesion, nine constants are unknown,
# the fit has 129² nodes, and the noise floor is 0.003. The last row uses one law of each case, with data from a grid
# three times as fine. One of its fits led us to raise the allowance for the discretisation error with adhesion, so that
# row is not an independent test.
#
# The table of right and wrong answers tests the comparison of the cases, which [another
# page](../notebooks/which_case.ipynb) explains. The note below it concerns the test for [informed
# states](../book/glossary.md#informed), which for a Bayesian fit requires a narrow interval.
#
# [The tables of the larger trials](../book/trials.txt)
#
# The next trials use data that come from a grid of 257² nodes and are read from files. The fit has `n` nodes along a
# side. In one experiment, cells are counted at 0, 18 and 36 hours, and `D1`, `mu_c` and `K_c` are fitted. In the other,
# one mutation rate is fitted to four images of a small tumour. These are stored either as floating-point numbers, or as
# integers of 12 or 16 bits whose negative values are set to 0. The counted cells start as a round colony, or as a layer
# with a slanted empty strip (a *scratch*). These shapes were not used to develop the method.
#
# [The results of the trials on measured data](../book/measured.txt)
#
# On the scratch, the fitted `mu_c` is too high on average, although its interval holds. Each frame of these trials
# comes from another dish, so the later frames lack the chance clusters of the first. The fit then favours a low
# capacity and fast growth, under which clusters disappear quickly. If you can, measure `K_c` separately.
#
# <a id="steep-laws-precise-constants-and-forecasts"></a>
#
# ## Steep laws, precise constants and forecasts
#
# `make bench` also runs three trials that are chosen to be hard for the intervals. In the first, the law rises or falls
# at one of twelve ECM densities, either in a step or in a steep S-shaped curve (a *sigmoid*). The coverage is that of
# the [informed states](../book/glossary.md#informed), in the fits that pass the goodness-of-fit check. We set the
# allowance for jumps on laws of the same forms, but with other densities and other seeds. In the second trial, the data
# determine one number so precisely that the errors of the time steps and of the law's mesh matter. In the third, a
# tumour is fitted at $t = 3$, and [its masses are forecast](../notebooks/unknown_constants.ipynb#a-forecast) for
# $t = 15$.
#
# [The results of these three trials](../book/intervals.txt)
#
# In case (ii) the coverage of steps is often below the nominal 95%, and it is lowest for a rising step in the paper's
# tumour. If the step lies at the edge of the states at which cells mutate, the data cannot distinguish the law from a
# constant rate. The fit is then a slightly lower constant, and its narrow interval misses the true rate. Next to the
# step the error can be large, even at a state that counts as informed. Allowing for this in full would make the
# intervals of every smooth law several times as wide. A falling law gives few mutated cells in that tumour, and few
# states are then informed.
#
# ## Discussion (default parameters)
#
# The mean coverage is at least the nominal 95% for every kind of noise, and also with unknown constants. A single fit
# can have a lower coverage, because the errors at neighbouring states are
# correlated, so that an interval misses the law over a whole range at once.
#
# **For smooth laws, and designs that visit the states of interest, the intervals of the law have at least the coverage
# that they claim.** This assumes that the equations are correct, and that the switch is either known or declared
# unknown.
