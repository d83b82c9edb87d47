"""MAT files, and the coordinates that lie beside arrays."""

import struct
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

from mutation_lib.data import matlab

from .common import NAN, U, load, load_c1, named, save_v73

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SIDE = np.linspace(0, 4, 17)


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matlab_object(matlab_class, compressed):
    """A string, table or datetime is an opaque array, which has no shape."""

    def flags(number):
        return element(6, struct.pack("<II", number, 0))

    handle = flags(13) + element(5, struct.pack("<ii", 6, 1)) + element(1, b"") + element(6, bytes(24))
    names = b"".join(element(1, name) for name in (b"label", b"MCOS", matlab_class))
    whole = element(14, flags(17) + names + element(14, handle))
    packed = zlib.compress(whole)
    return struct.pack("<II", 15, len(packed)) + packed if compressed else whole


@pytest.mark.parametrize("compressed", [False, True])
def test_objects_beside_the_fields(compressed):
    savemat("a.mat", named(U), do_compression=compressed)
    raw = Path("a.mat").read_bytes()
    before, after = (matlab_object(name, compressed) for name in (b"string", b"table"))
    Path("a.mat").write_bytes(raw[:128] + before + raw[128:] + after)
    assert_array_equal(load("a.mat"), U)


def test_structs():
    savemat("a.mat", {"run": {"note": "day 3", "data": named(U)}, "constants": {"v": 2.0}})
    save_v73("b.mat", {f"run/data/{field}": a for field, a in named(U).items()})
    for file in ("a.mat", "b.mat"):
        assert_array_equal(load(file), U)


def test_fields_of_two_structs_are_not_mixed():
    savemat("a.mat", {"early": named(U / 2), "late": named(U)})
    with pytest.raises(ValueError, match="could mean.*early.c1.*late.c1"):
        load("a.mat")
    assert_array_equal(load("a.mat", names={"c1": "late.c1"}), U)
    savemat("b.mat", {"c1": U[0], "v": U[2], "start": named(U / 2)})
    assert_array_equal(load("b.mat"), [U[0], NAN, U[2]])


def test_whole_doubles_in_a_struct_are_not_counts():
    savemat("a.mat", {"s": {"c1": np.full((17, 17), 2, np.uint8)}})
    as_uint8, as_double = (element(6, struct.pack("<II", number, 0)) for number in (9, 6))
    Path("a.mat").write_bytes(Path("a.mat").read_bytes().replace(as_uint8, as_double))
    assert (load_c1("a.mat") == 2).all()


def test_a_struct_past_the_limit_is_not_read(monkeypatch):
    monkeypatch.setattr(matlab, "MAX_STRUCT_BYTES", 1000)
    savemat("a.mat", {"s": named(0 * U)}, do_compression=True)
    with pytest.raises(ValueError, match="struct past the limit"):
        load("a.mat")


@pytest.mark.parametrize("wrap", [lambda fields: fields, lambda fields: {"s": fields}], ids=["top", "struct"])
def test_logical_and_sparse(wrap):
    mask = U[0] > 0.5
    savemat("a.mat", wrap({"c1": mask, "c2": sparse.csc_array(U[1] * mask), "v": sparse.csc_array(mask)}))
    assert_array_equal(load("a.mat"), [mask, U[1] * mask, mask])
    savemat("a.mat", wrap({"c1": sparse.csc_array(U[0] * 1j)}))
    with pytest.raises(ValueError, match="complex|found no c1"):
        load("a.mat")


def test_classes_of_version_73():
    mask = U[0] > 0.5
    save_v73("a.mat", {"c1": mask.astype(np.uint8), "notes": np.ones((17, 17), np.uint16), "#refs#/a": U[0]})
    with h5py.File("a.mat", "a") as file:
        file["c1"].attrs["MATLAB_class"] = np.bytes_("logical")
        file["notes"].attrs["MATLAB_class"] = np.bytes_("char")
        group, stored = file.create_group("v"), sparse.csc_array(U[2] * mask)
        group.attrs["MATLAB_sparse"] = 17
        group.update(data=stored.data, ir=stored.indices.astype(np.uint64), jc=stored.indptr.astype(np.uint64))
    assert_array_equal(load("a.mat"), [mask, NAN, U[2] * mask])


@pytest.mark.parametrize("name", ["I", "Z", "frame"])
def test_the_only_array_has_any_name(name):
    savemat("a.mat", {name: U[0]})
    assert_array_equal(load_c1("a.mat"), U[0])


def test_version_4():
    savemat("a.mat", named(U), format="4")
    assert_array_equal(load("a.mat"), U)


@pytest.mark.parametrize("start", [b"# Created by Octave 7.3.0\n# name: c1\n", b"Octave-1-L\0", b" 5.0e-01 5.0e-01\n"])
def test_octaves_formats_name_the_remedy(start):
    Path("a.mat").write_bytes(start * 20)
    with pytest.raises(ValueError, match="save -v7$"):
        load("a.mat")


def test_lack_of_memory_is_not_damage(monkeypatch):
    def fail(*args, **options):
        raise MemoryError

    savemat("a.mat", named(U))
    monkeypatch.setattr("scipy.io.loadmat", fail)
    with pytest.raises(MemoryError, match="a.mat.*memory"):
        load("a.mat")


@pytest.mark.parametrize("file", ["a.mat", "a.npz"])
@pytest.mark.parametrize("indexing", ["xy", "ij"])
@pytest.mark.parametrize("x_step, y_step", [(1, 1), (1, -1), (-1, 1)])
@pytest.mark.parametrize("thin", [False, True])
def test_a_mesh_settles_the_orientation(file, indexing, x_step, y_step, thin):
    x, y = np.meshgrid(SIDE[::x_step], SIDE[::y_step], indexing=indexing, sparse=thin)
    arrays = {"X": x, "Y": y, "c1": x + y**2}
    savemat(file, arrays) if file == "a.mat" else np.savez(file, **arrays)
    assert_array_equal(load(file)[0], SIDE[:, None] + SIDE**2)


def test_orientation_beside_a_mesh():
    x, y = np.meshgrid(SIDE, SIDE)
    savemat("a.mat", {"x": SIDE, "y": SIDE, "X": x, "Y": y, "c1": np.dstack([0 * x, U[0].T])})
    assert_array_equal(load_c1("a.mat", frame=1), U[0])
    assert_array_equal(load_c1("a.mat", frame=1, orientation="yx"), U[0])
    assert_array_equal(load_c1("a.mat", frame=1, names={"x": None}), U[0].T)
    with pytest.warns(UserWarning, match="overrule"):
        assert_array_equal(load_c1("a.mat", frame=1, orientation="image"), U[0])


def test_a_mesh_in_space_and_time_with_other_names():
    x, y, t = np.meshgrid(SIDE, SIDE, [1, 2])
    savemat("a.mat", {"east": x, "north": y, "c1": t * x})
    assert_array_equal(load("a.mat", frame=1, names={"x": "east", "y": "north"})[0], 2 * x[..., 0].T)


def test_vectors_of_coordinates():
    np.savez("a.npz", x=SIDE, y=SIDE[::-1], c1=U[0, :, ::-1].T)
    for orientation in ("yx", "image"):
        assert_array_equal(load_c1("a.npz", orientation=orientation), U[0])
    np.savez("a.npz", x=SIDE, y=SIDE[:12], c1=U[0, :, :12].T)
    assert_array_equal(load_c1("a.npz", crop=(0, 0, 12)), U[0, :12, :12])
    np.savez("a.npz", x=SIDE, y=2 * SIDE, c1=U[0])
    with pytest.warns(UserWarning, match="4 by 8.*stretched"):
        load_c1("a.npz")
    np.savez("a.npz", x=SIDE**2, y=SIDE, c1=U[0])
    with pytest.raises(ValueError, match="not evenly spaced"):
        load_c1("a.npz")


@pytest.mark.parametrize("order", "<>")
def test_a_struct_in_either_byte_order_with_an_empty_member(order):
    def part(kind, data):
        return struct.pack(order + "II", kind, len(data)) + data + bytes(-len(data) % 8)

    def array(flags, side, name, rest):
        numbers = part(6, struct.pack(order + "II", flags, 0)) + part(5, struct.pack(order + "ii", side, side))
        return part(14, numbers + part(1, name) + rest)

    field = array(6, 17, b"", part(9, U[0].astype(order + "f8").tobytes("F")))
    names = struct.pack(order + "Ii", 4 << 16 | 5, 6) + part(1, b"none\0\0c1\0old")
    header = b"MATLAB 5.0".ljust(124) + struct.pack(order + "HH", 0x100, 0x4D49)
    Path("a.mat").write_bytes(header + array(2, 1, b"s", names + part(14, b"") + field))
    assert_array_equal(load("a.mat")[0], U[0])


def test_odd_members_of_a_struct_are_no_fields():
    savemat("a.mat", {"s": {"spectrum": 1j * U[1], "nothing": {}, "v": U[2]}})
    assert_array_equal(load("a.mat"), [NAN, NAN, U[2]])
