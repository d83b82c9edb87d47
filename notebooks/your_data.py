# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own data
#
# What law do your measurements support, if any? Give a file and the time at which it was taken:
#
# ```bash
# papermill notebooks/your_data.ipynb out.ipynb -p data tumour.mat -p T 15 -p initial start.mat
# ```
#
# [File formats](../book/data_formats.md) lists what can be read, and explains `names`, `scale`, `crop` and
# the other options. Mappings and lists are written in YAML.
#
# | You have | Add |
# |---|---|
# | one file for each field | `-p data "{c1: a.tif, c2: b.tif, v: c.tif}"` |
# | several snapshots | `-p data "[a.mat, b.mat]" -p times "[10, 15]"`; or one file of frames, with their `times`. A frame at 0 is the initial state |
# | a table with one row for each cell | `-p labels "{c1: Tumor, c2: Mutant}" -p crop "[0, 0, 400]" -p L 400`, and a `scale` from cells per unit area to the model's densities |
# | a reader's option that is no parameter here | `-p reader "{gaps: 0, matrix: 0}"` |
# | [constants that are known roughly](unknown_constants.ipynb) | `-p unknown "{D1: 0.25, mu_c: 0.25}"`, if each is within about 25% |
# | a known noise | `-p noise 0.01` for the paper's δ, or `-p noise "{floor: 0.003, correlation: 1}"`. Otherwise it is estimated |
# | [a noisy first frame](first-frame) | `-p measured_initial True` |
# | one rate in mind, or [other growth](changing_the_model.ipynb) | `-p case constant`, `-p reactions "{v: 0}"` |
# | no idea [which case holds](which_case.ipynb) | `-p compare True` |
#
# Times, and constants that are not in `unknown`, count as exact. Use one system of units for all. With no `initial`, the fit
# assumes the paper's. With no file, it fits a synthetic tumour with a hole in its picture.

# %% tags=["hide-cell"]
# Needs this project: in its folder, run  pip install ".[notebooks]"
from typing import Any

import mutation_lib as ml
import notebook_kit as kit
from mutation_lib import plots
from notebook_kit import studies

# %% tags=["parameters", "hide-cell"]
data: Any = None  # a file, a mapping from c1, c2 and v to files, or one for each time
T: float = 15.0  # time of the snapshot
times: Any = None  # the times of several snapshots, in place of T
initial: Any = None  # the state at time 0: files, or paper, broad or crossed
names: Any = None  # the variable or column of each field
labels: Any = None  # each field's labels, in a table of cells
scale: Any = None  # multiplies the values; integer counts need it
crop: Any = None  # the square to keep
frame: Any = None  # which frame of a time series
orientation: str = "xy"  # xy, yx or image
decimal: Any = None  # the decimal mark, for text that leaves it in doubt
encoding: Any = None  # of text, if it is not UTF-8 or UTF-16
reader: Any = None  # a mapping of other options of the readers, such as gaps or matrix
n: int = 0  # nodes along a side; 0 follows the data
case: str = "iii"  # i, ii, iii or constant
method: str = "bayes"  # or tikhonov
noise: Any = None  # the paper's δ, or the parts of ml.Noise; None estimates it
unknown: Any = None  # constants to fit, each with the deviation of its prior
measured_initial: bool = False  # the initial state is as noisy as the snapshots
compare: bool = False  # also ask whether mutation depends on the matrix
alpha: float = 0.0  # Tikhonov's α; 0 lets our rule choose
output: str = "fit.nc"  # where the fit is saved; the law goes beside it as CSV
overwrite: bool = False  # replace those files, instead of numbering the new ones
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

# %% tags=["hide-cell"]
nb = kit.Notebook("your_data", globals())
target = kit.output_path(output, overwrite)
options = {
    "times": times,
    "names": names,
    "labels": labels,
    "scale": scale,
    "crop": crop,
    "frame": frame,
    "orientation": orientation,
    "decimal": decimal,
    "encoding": encoding,
    "n": n or None,
} | (reader or {})

# %%
snapshots = kit.snapshots(data, T, initial, nb.model, **options)
rough = {"unknown": unknown, "measured_initial": measured_initial}
fit = studies.quiet_fit(
    nb.model, snapshots, case, noise, method, alpha or None, **rough
)

# %% [markdown]
# ## Does the model explain the data?
#
# Read this verdict before the law. The picture shows the last snapshot. Its right-hand column should look
# like pure noise; grey marks what was not measured.

# %% alt="Each field's data, the fitted model, and their difference." figure="your_data_residuals"
print(fit)
plots.residuals(fit, snapshot=-1)

# %% tags=["remove-input"]
nb.table(studies.by_field(fit, snapshot=-1))

# %% [markdown]
# The table gives root mean squares. A field fails if its residual is over twice the noise, or keeps a pattern when the
# noise is smoothed away. Both tests allow for the grid, a measured first frame, and 1% of the field's standard deviation,
# which the law's mesh may leave. Passing does not prove the model: a wrong law can make up for a wrong switch.
#
# ## The law
#
# The picture shows the rate per cell and its 95% interval, at the states that the data {term}`inform <informed>`. In
# case (iii) it follows the middle of the cells' states, which the map marks. The dot is the *typical rate*, at the median state of
# the cells that mutated. One late snapshot informs only part of the map, and [a better design](designs.ipynb) informs more.

# %% alt="The fitted rate per cell and its interval, along the states that the data inform. Beside it, a map of the rate marks that path and hatches the uninformed states." figure="your_data_law"
plots.reconstructions({"fit": fit})

# %% [markdown]
# These cells list any fitted constants, compare the cases if asked, and [save the fit](../book/saved_fits.md). No file
# is replaced without `-p overwrite True`.

# %%
if fit.constants:
    nb.table(studies.constants_table(fit))
if compare:
    print(ml.compare_cases(nb.model, snapshots, noise, **rough).verdict)

# %% tags=["nbval-ignore-output"]
kit.save(fit, target)

# %% tags=["remove-cell"]
nb.record(adequate=fit.adequate, dof=fit.identifiability.dof)
nb.record(discrepancy=fit.discrepancy)

# %% [markdown]
# **Use the law only where the data inform it, and only if the model explains the data.**
