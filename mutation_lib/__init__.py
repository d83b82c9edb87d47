"""Recover a tumour's mutation law from snapshots of a PDE invasion model."""

from ._version import __version__
from .model import Model
from .readers import load_initial, load_snapshot
from .snapshot import Snapshot, add_noise

__all__ = ["Model", "Snapshot", "__version__", "add_noise", "load_initial", "load_snapshot"]
