"""List the arrays in a MAT file, those inside structs included."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial, reduce
from operator import getitem
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy
from scipy import sparse

from .. import checks
from ..checks import Array
from .errors import Refusal
from .variable import Variable

NUMBERS = ("double", "single", "logical", "sparse", "int", "uint")  # how the names of their classes start
HEADER_BYTES, TAG_BYTES, COMPRESSED = 128, 8, 15  # of format 5, which MATLAB's -v6 and -v7 write
PEEK_BYTES = 4096  # ample for a variable's class, shape and name
MAX_STRUCT_BYTES = checks.MAX_BYTES / 8  # a struct is read whole, and a stored byte may become a double
SPARSE = "MATLAB_sparse"
OTHER_FORMAT = "it is text or one of Octave's own formats, not a MAT file: write it with save -v7"


def _dense(values: Any) -> Array:
    return (values * 1.0).toarray() if sparse.issparse(values) else values


def _headers(path: Path) -> Iterator[tuple]:
    """Yield each variable's name, shape, class and inflated size.

    SciPy is shown one header at a time, since `whosmat` fails at a string, table or datetime.
    """
    with path.open("rb") as file:
        try:
            version, _ = scipy.io.matlab.matfile_version(file)
        except ValueError:
            raise Refusal(OTHER_FORMAT) from None
        if version == 0:  # format 4 has only matrices
            yield from ((*entry, 0) for entry in scipy.io.whosmat(file))
            return
        file.seek(0)
        header = file.read(HEADER_BYTES)
        tag = struct.Struct("<II" if header.endswith(b"IM") else ">II")
        while start := file.read(TAG_BYTES):
            kind, size = tag.unpack(start)
            end = file.tell() + size
            if end > path.stat().st_size:
                raise EOFError("it ends in the middle of a variable")
            peek = file.read(min(size, PEEK_BYTES))
            element = zlib.decompressobj().decompress(peek, PEEK_BYTES) if kind == COMPRESSED else start + peek
            try:
                entry = scipy.io.whosmat(io.BytesIO(header + element))[0]
            except TypeError:
                entry = "(a MATLAB object)", (), "object"
            yield *entry, tag.unpack_from(element)[1]
            file.seek(end)


def _members(value: Any, keys: tuple = ()) -> Iterator[tuple[tuple, tuple[int, ...]]]:
    """Yield the keys that lead to each array of a struct, and its shape if it is real."""
    if type(value) is np.ndarray and value.dtype.names and value.shape == (1, 1):
        for name in value.dtype.names:
            yield from _members(value[0, 0][name], (*keys, (0, 0), name))
    elif isinstance(value, np.ndarray) or sparse.issparse(value):
        yield keys, value.shape if value.dtype.kind in "biuf" else ()


def _version_5(path: Path) -> Iterator[Variable]:
    def load(name: str, *, by_class: bool = False) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of complex members and objects, which are not used
            return scipy.io.loadmat(str(path), variable_names=[name], mat_dtype=by_class)[name]

    def read(name: str, matlab_class: str) -> Array:
        values = _dense(load(name))
        if matlab_class == "logical":
            return values.astype(bool)
        # MATLAB stores whole doubles as integers.
        return values * 1.0 if matlab_class in ("double", "single") else values

    def read_member(name: str, keys: tuple) -> Array:
        return _dense(reduce(getitem, keys, load(name, by_class=True)))

    for name, shape, matlab_class, size in _headers(path):
        if matlab_class.startswith(NUMBERS):
            yield Variable(name, shape, partial(read, name, matlab_class), sparse=matlab_class == "sparse")
        elif matlab_class != "struct" or shape != (1, 1):
            yield Variable(name)
        elif size > MAX_STRUCT_BYTES:
            yield Variable(f"{name} (a struct past the limit of {MAX_STRUCT_BYTES / 1e6:g} MB)")
        else:
            with suppress(TypeError, NotImplementedError):  # a struct that SciPy cannot read hides no other variable
                for keys, member_shape in _members(load(name)):
                    names = [name, *keys[1::2]]
                    reader = partial(read_member, name, keys)
                    yield Variable(".".join(names), member_shape, reader, struct=".".join(names[:-1]))


def _version_73(path: Path) -> list[Variable]:
    def matlab_class(item: Any) -> str:
        name = item.attrs.get("MATLAB_class", "double")
        return name.decode() if isinstance(name, bytes) else name

    def shape(item: Any) -> tuple[int, ...]:
        if SPARSE in item.attrs:
            return int(item.attrs[SPARSE]), len(item["jc"]) - 1
        real = item.dtype.kind in "biuf" and matlab_class(item).startswith(NUMBERS)
        return item.shape[::-1] if real else ()  # HDF5 lists MATLAB's axes in reverse

    def read(key: str) -> Array:
        with h5py.File(path) as file:
            item = file[key]
            if isinstance(item, h5py.Dataset):
                values = item[()].T
            else:  # a sparse array of zeros stores no data
                parts = tuple(item.get(part, np.zeros(0))[()] for part in ("data", "ir", "jc"))
                values = sparse.csc_array(parts, shape=shape(item)).toarray()
            return values.astype(bool) if matlab_class(item) == "logical" else values

    variables = []

    def visit(key: str, item: Any) -> None:
        if "OCTAVE_NEW_FORMAT" in item.attrs:
            raise Refusal(OTHER_FORMAT)
        internal = key.startswith("#") or SPARSE in item.parent.attrs
        is_sparse = SPARSE in item.attrs
        if not internal and (is_sparse or isinstance(item, h5py.Dataset)):
            name, home = (part.replace("/", ".") for part in (key, key.rpartition("/")[0]))
            variables.append(Variable(name, shape(item), partial(read, key), struct=home, sparse=is_sparse))

    with h5py.File(path) as file:
        file.visititems(visit)
    return variables


def mat(path: Path) -> list[Variable]:
    return _version_73(path) if h5py.is_hdf5(path) else list(_version_5(path))
