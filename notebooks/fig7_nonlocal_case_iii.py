# ---
# jupyter:
#   book:
#     seconds: 140
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 7: with adhesion
#
# The paper's Figure 7 repeats [Figure 4](../notebooks/fig4_local_case_iii.ipynb) in the nonlocal model, in which
# cells move by adhesion to their neighbours and to the ECM. The paper reports a good reconstruction from exact data,
# and a gradual loss of accuracy with noise.
#
# **Our result.** The short run confirms this at the states that the cells occupied. In the long run exact data give a
# good reconstruction there, but the loss with noise is abrupt. [The table of the paper's
# claims](../book/paper.md#the-papers-claims) gives the errors over several seeds.
#
# This is case (iii), in which the reconstruction may be any piecewise bilinear function $m(c_1, v)$ on the mesh. The
# data come from [the bump law](../book/model.md#mutation):
#
# $$
# Q_\text{true}(c_1, v) = \delta_0\,c_1\,\text{bump}(v).
# $$

# %% [markdown]
# ## Parameters
#
# The numbered sections show [the short run](../book/model.md#the-short-run-and-the-long-run), or the long run [if you
# set its parameters](../book/rerunning.md#parameters). [Figure 2](../notebooks/fig2_local_case_i.ipynb) explains the
# steps in more detail.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
import mutation_lib as ml
import notebook_kit as kit
from notebook_kit import studies

# %% tags=["parameters", "hide-cell"]
# THE MAIN FIGURE is the short run, which these lines set
short_T: float = 0.1  # time of the snapshot
short_kappa: float = 1.0  # width of the bump in v
short_t_12: float = 0.01  # midpoint of the mutation switch
short_t_s: float = 0.003  # width of the switch

# The long run. If you change only these lines, it becomes the main figure.
# If the short run is the only one in `readings`, a change here applies to that run.
T: float = 15.0  # time of the snapshot
kappa: float = 0.5  # width of the bump in v
t_12: float = ml.Model.t_12  # midpoint of the mutation switch
t_s: float = ml.Model.t_s  # width of the switch

# Both runs: the measurement and the reconstruction
readings: list[str] = ["short", "long"]  # the runs to compute
noise_levels: list[float] = [0.0, 0.01, 0.03]  # the paper's delta
rule: str = "discrepancy"  # or morozov, lcurve, gcv; caption shows the values below
caption_alphas: list[float] = [1e-4, 1e-4, 1e-4]  # by noise level, or one for all
seed: int = 0  # of the noise
stop: str = "minimum"  # or lsqnonlin, to stop at that solver's tolerances
through_zero: bool = False  # hold the fitted law at 0 where there are no cells
scheme: str = "heun"  # or euler, for the paper's steps of 0.001
n: int = 129  # nodes along a side
d_eta: float = 0.0625  # step of the law's mesh
figure_folder: str = ""  # if given, each figure is saved there as a PDF

# Both runs: the model's constants
c2_growth: str = "logistic"  # logistic or gompertz
transport: str = "nonlocal"  # local or nonlocal
D1: float = ml.Model.D1  # diffusion of primary cells
D2: float = ml.Model.D2  # diffusion of mutated cells
mu_c: float = ml.Model.mu_c  # proliferation rate
K_c: float = ml.Model.K_c  # carrying capacity
rho: float = ml.Model.rho  # ECM degradation
mu_v: float = ml.Model.mu_v  # ECM remodelling
delta_0: float = ml.Model.delta_0  # mutation rate
L: float = ml.Model.L  # side of the tissue
R: float = ml.Model.R  # sensing radius
kernel: str = ml.Model.kernel  # cone or constant
S_cc: list[list[float]] = ml.Model.S_cc  # adhesion between the populations
S_cv: list[float] = ml.Model.S_cv  # adhesion of each population to the ECM
quadrature: str = ml.Model.quadrature  # stencil, or the paper's sectors
s: int = ml.Model.s  # annuli of the sector rule
h: int = ml.Model.h  # the innermost annulus has 2^h sectors

# %% tags=["remove-input", "rerun-after"]
nb = kit.FigureNotebook("fig7", globals())  # checks the parameters

# %% [markdown]
# ## 1. Simulate the tumour
#
# We build the [nonlocal model](../book/adhesion.md) from its constants, and solve it with the true law. The sensing
# radius, the kernel and the quadrature are [our choices](../book/paper.md#values-that-the-paper-omits).

# %%
movement = dict(transport=transport, D1=D1, D2=D2, S_cc=S_cc, S_cv=S_cv)
sensing = dict(R=R, kernel=kernel, quadrature=quadrature, s=s, h=h)
growth = dict(c2_growth=c2_growth, mu_c=mu_c, K_c=K_c)
mutation = dict(t_12=t_12, t_s=t_s, delta_0=delta_0)
model = ml.Model(**movement, **sensing, **growth, **mutation, rho=rho, mu_v=mu_v, L=L)

# %%
short = studies.short_reading(model, short_T, short_kappa, short_t_12, short_t_s)
long = studies.long_reading(model, T, kappa)
run, other = nb.choose(readings, short, long, scheme=scheme)

# %%
law = ml.bump_law(delta_0, run.kappa)
truth = ml.simulate(run.model, law, run.T, n, scheme=run.scheme, dt=run.dt)

# %% [markdown]
# ## 2. Measure it
#
# We add [the paper's noise](../book/inverse.md#data) to the three fields at the final time.

# %%
data = {noise: ml.add_noise(truth.snapshot, noise, seed) for noise in noise_levels}
nb.show_snapshot(run, data)

# %% [markdown]
# ## 3. Reconstruct the law
#
# For each noise level we minimise [the Tikhonov functional](../book/inverse.md#tikhonov-regularisation), by default
# with α [chosen from the data](../book/inverse.md#choosing-α).

# %%
choice = nb.choose_alpha(noise_levels, rule, caption_alphas, stop)
options = dict(rule=choice.rule, stop=stop, through_zero=through_zero)
options |= dict(d_eta=d_eta, scheme=run.scheme, dt=run.dt)
fits = {
    noise: ml.reconstruct(
        run.model, data[noise], "iii", noise, alpha=choice.alpha(noise), **options
    )
    for noise in noise_levels
}

# %% [markdown]
# ## The figure

# %% tags=["main-figure"]
leading = studies.Outcome(run, truth, fits)
nb.show_laws(leading)

# %% [markdown]
# The table compares the fits whose α was chosen by the rule with fits at the α of the paper's caption.

# %%
results = {run.name: leading.both(choice)}
nb.compare(results[run.name])

# %%
nb.show_cuts(leading)

# %% [markdown]
# ## Discussion (default parameters)
#
# **In the short run the method also works with adhesion**, in the states that the cells occupied and with data from the
# grid that the reconstruction uses. The error grows gradually with the noise, as the paper reports. It lies mostly
# along the orange outline, where there were few cells and the penalty pulls the reconstruction down. As in Figure 4,
# the corner beyond the dashed line is not recovered.
#
# At the caption's α the errors do not grow with the noise, because in our run the bias from that α is much larger than
# the effect of the noise.

# %% [markdown]
# ## The other run
#
# We repeat the three steps in the remaining run.

# %%
if other:
    second = leading.repeated(other)
    nb.show_laws(second)
    results[other.name] = second.both(choice)
    nb.compare(results[other.name])
    nb.show_cuts(second)

# %% [markdown]
# ### Further discussion (default parameters)
#
# In the long run adhesion maintains a dense core, so the cells occupy an arc of states, from the sparse fringe at the
# top left to the core at the bottom right. Exact data give the law accurately along this arc. The arc is hatched
# nevertheless, because the hatching asks whether the fit would recover other smooth laws too. This particular law is
# zero along most of the arc, which is the value that the penalty prefers.
#
# With noise the loss of accuracy is not gradual. The true law is very small along the arc, so even a faint false peak
# outweighs it. The cause is the same as in [Figure 5](../notebooks/fig5_local_gompertz.ipynb). The two populations
# adhere differently, so $v$ depends on the law, and the minimiser fits the noise on $v$. Leaving out the ECM data
# [removes most of the error](../book/paper.md#figure-7-with-adhesion). **In the long run, noisy data call for less
# weight on $v$.**

# %% [markdown] tags=["remove-cell"]
# ## Further recorded results
#
# These cells record more results by name, for sweeps. They refit the data at the caption's α with one choice changed.

# %% tags=["remove-cell"]
# The long run at the lowest noise, without the measured ECM, and by the Bayesian method.
if late := results.get("long"):
    mildest = late.by_caption.mildest()
    cells_only = mildest.refitted(studies.without_ecm)
    by_bayes = mildest.refitted(method="bayes", alpha=None, stop="minimum")
    nb.record(
        visited_error_without_ecm=cells_only.error("visited"),
        cell_error_without_ecm=cells_only.error("cell"),
        cell_error_bayes=by_bayes.error("cell"),
        box_error_bayes=by_bayes.error("box"),
    )
