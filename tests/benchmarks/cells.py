"""Measure how long a million cells take to load, and in how much memory."""

import tempfile
import time
from pathlib import Path

import numpy as np

from mutation_lib.data import load_cells
from mutation_lib.forward.grid import integrate

from .report import in_fresh_process, peak_gb

SIDE = 4000  # µm
HEADER = "Image\tObject ID\tObject type\tName\tClassification\tParent\tROI\tCentroid X µm\tCentroid Y µm\n"


def _load(path, count):
    start = time.process_time()
    data = load_cells(path, 1.0, {"c1": "Tumor", "c2": "Mutant"}, crop=(0, 0, SIDE), n=129)
    seconds = time.process_time() - start
    assert round(integrate(data.fields[:2], SIDE).sum()) == count
    return seconds, peak_gb()


def million_cells(count=1_000_000):
    """Return the CPU seconds of `load_cells` and the peak GB of a fresh process, for QuPath's nine columns."""
    positions = np.random.default_rng(0).uniform(0, SIDE, (count, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cells.tsv"
        with path.open("w", encoding="utf-8") as file:
            file.write(HEADER)
            for k, (x, y) in enumerate(positions):
                label = "Tumor" if k % 5 else "Mutant"
                file.write(f"slide.tif\t{k:036x}\tCell\t\t{label}\tAnnotation\tPolygon\t{x:.2f}\t{y:.2f}\n")
        return in_fresh_process(_load, path, count)


if __name__ == "__main__":
    print("{:.1f} s, {:.2f} GB".format(*million_cells()))
