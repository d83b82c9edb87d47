"""List the arrays in NumPy's files from their headers."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from ..checks import Array
from .variable import Variable


def _shape(stream: IO[bytes]) -> tuple[int, ...]:
    version = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    return shape if dtype.kind in "biuf" else ()


def npy(path: Path) -> list[Variable]:
    with path.open("rb") as stream:
        return [Variable("the array", _shape(stream), partial(np.load, path))]


def npz(path: Path) -> list[Variable]:
    def read(member: str) -> Array:
        with np.load(path) as arrays:
            return arrays[member]

    with zipfile.ZipFile(path) as archive:
        names = [member.removesuffix(".npy") for member in archive.namelist() if member.endswith(".npy")]
        return [Variable(name, _shape(archive.open(name + ".npy")), partial(read, name)) for name in names]
