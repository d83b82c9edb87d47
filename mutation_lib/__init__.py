"""Recover a tumour's mutation law from snapshots of a PDE invasion model.

The modules in reading order: model, grid, laws, reference, forward; snapshot, basis, problem, tikhonov,
inverse, fit; then identifiability, prior, bayes and designs, which go beyond the paper.
"""

from ._version import __version__
from .designs import DESIGNS, Culture, Experiment, expected_doubt, experiment
from .fit import Fit
from .formula import parse_law
from .forward import Run, simulate
from .grid import broad_initial, crossed_initial, paper_initial
from .inverse import FitWarning, reconstruct
from .laws import TEST_LAWS, bump, bump_law, linear_law
from .model import Model
from .readers import load_initial, load_snapshot
from .scores import box_error, score, visited_error
from .snapshot import Snapshot, add_noise
from .storage import load_fit

__all__ = [
    "DESIGNS", "TEST_LAWS", "Culture", "Experiment", "Fit", "FitWarning", "Model", "Run", "Snapshot",
    "__version__", "add_noise", "box_error", "broad_initial", "bump", "bump_law", "crossed_initial",
    "expected_doubt", "experiment", "linear_law", "load_fit", "load_initial", "load_snapshot", "paper_initial",
    "parse_law", "reconstruct", "score", "simulate", "visited_error",
]  # fmt: skip
