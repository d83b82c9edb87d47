"""A small file that claims a huge size is read or refused in little memory."""

import struct
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat
from tifffile import imwrite, tiffcomment

from .common import U, load_c1

CLAIMED = 30_000_000  # 240 MB of pointers: enough to be seen, and harmless if a guard is lost
SEVEN = struct.pack("<IIii", 5, 8, 1, 7)  # the shape (1, 7) in a MAT file
MEMBERS = {
    "cell": np.ones((1, 7), object),
    "structs": np.ones((1, 7), [("a", object)]),
    "cell in a struct": {"deeper": np.ones((1, 7), object)},
    "text": "7 chars",
    "numbers": np.ones((1, 7)),
    "sparse": sparse.csc_array(np.ones((1, 7))),
}
MODULO = (
    '<StructuredAnnotations><XMLAnnotation ID="a" Namespace="modulo"><Value><Modulo>'
    f'<ModuloAlongT Start="0" End="{CLAIMED}"/></Modulo></Value></XMLAnnotation></StructuredAnnotations></OME>'
)


@pytest.fixture(autouse=True)
def little_memory():
    tracemalloc.start()
    yield
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < CLAIMED


def save_forged(member, compressed):
    savemat("a.mat", {"s": {"other": member, "c1": U[0]}})
    raw = Path("a.mat").read_bytes()
    assert raw.count(SEVEN) == 1
    body = raw[128:].replace(SEVEN, struct.pack("<IIii", 5, 8, 1, CLAIMED))
    packed = zlib.compress(body)
    Path("a.mat").write_bytes(raw[:128] + (struct.pack("<II", 15, len(packed)) + packed if compressed else body))


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("kind", MEMBERS)
def test_a_damaged_member_that_holds_no_field_is_skipped(kind, compressed):
    save_forged(MEMBERS[kind], compressed)
    assert_array_equal(load_c1("a.mat"), U[0])


def test_damaged_numbers_are_refused_when_asked_for():
    save_forged(np.ones((1, 7)), compressed=False)
    raw = Path("a.mat").read_bytes()
    Path("a.mat").write_bytes(raw.replace(struct.pack("<ii", 17, 17), struct.pack("<ii", 9000, 9000)))
    with pytest.raises(ValueError, match="damaged"):
        load_c1("a.mat")


@pytest.mark.parametrize(
    "true, forged",
    [
        *((f'{key}="1"', f'{key}="{CLAIMED}"') for key in ("SizeT", "SizeZ", "SizeC", "PlaneCount")),
        ('PlaneCount="1"', f"NumPlanes='{CLAIMED}'"),
        ('SizeX="17"', f'SizeX="{17 * CLAIMED}"'),
        ("</OME>", MODULO),
    ],
    ids=["times", "depths", "channels", "planes", "old planes", "width", "modulo"],
)
def test_an_ome_description_that_claims_too_much(true, forged):
    imwrite("a.tif", U[0], ome=True)
    tiffcomment("a.tif", tiffcomment("a.tif").replace(true, forged))
    with pytest.raises(ValueError, match="too many pages.*damaged"):
        load_c1("a.tif")


@pytest.mark.parametrize("description", [f"ImageJ=1.11a\nframes={CLAIMED}\n", f'{{"shape": [{CLAIMED}, 17, 17]}}'])
def test_other_descriptions_that_claim_too_much(description):
    imwrite("a.tif", U[0], description=description, metadata=None)
    with pytest.raises(ValueError, match="damaged|limit"):
        load_c1("a.tif")


def test_a_sparse_index_past_the_edge():
    savemat("a.mat", {"c1": sparse.csc_array(([1.0, 2.0], ([11, 12], [0, 0])), shape=(17, 17))})
    raw = Path("a.mat").read_bytes()
    Path("a.mat").write_bytes(raw.replace(struct.pack("<ii", 11, 12), struct.pack("<ii", 11, 20)))
    with pytest.raises(ValueError, match="damaged"):
        load_c1("a.mat")
