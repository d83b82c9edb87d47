"""Calls that release 1.0 read rightly give the same fields, with a warning where the file leaves a doubt."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat
from tifffile import imwrite

from mutation_lib import load_series, load_snapshot

from .common import NAN, U, load, load_c1, named, save_v73

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SINGLE = U.astype(np.float32)
BYTES = (U * 255).astype(np.uint8)
KINDS = {"imagej": {"imagej": True}, "ome": {"ome": True, "photometric": "minisblack"}}


def save_channels(names):
    imwrite("a.tif", SINGLE, metadata={"Channel": {"Name": names}}, **KINDS["ome"])


def test_frame_picks_a_colour():
    imwrite("a.tif", np.dstack(BYTES), photometric="rgb")
    with pytest.warns(UserWarning, match="frame picks"):
        assert_array_equal(load_c1("a.tif", scale=1, frame=1), BYTES[1])
    assert_array_equal(load_c1("a.tif", scale=1, frame=1, axes="ijt"), BYTES[1])


@pytest.mark.parametrize("kind", KINDS)
def test_times_that_tifffile_calls_channels(kind):
    imwrite("a.tif", SINGLE, **KINDS[kind])
    with pytest.warns(UserWarning, match="frame picks"):
        assert_array_equal(load_c1("a.tif", frame=-1), SINGLE[2])


def test_the_colours_of_a_film_are_its_fields():
    imwrite("a.tif", np.stack([np.dstack(BYTES // k) for k in (1, 2, 3)]), imagej=True)
    with pytest.warns(UserWarning, match="frame picks"):
        assert_array_equal(load("a.tif", scale=1, frame=1), BYTES // 2)


def test_frames_that_are_all_equal_are_not_grey():
    imwrite("a.tif", np.dstack([U[0]] * 3), photometric="rgb")
    with pytest.warns(UserWarning, match="pass axes"):
        assert_array_equal(load_c1("a.tif", frame=2), U[0])
        assert_array_equal(load("a.tif"), [U[0]] * 3)


def test_a_fourth_field_of_ones_is_not_alpha():
    imwrite("a.tif", np.dstack([*U, np.ones_like(NAN)]), photometric="rgb")
    assert_array_equal(load("a.tif", names={"c1": 0, "v": 3}), [U[0], NAN, np.ones_like(NAN)])


@pytest.mark.parametrize("names", [["CK7", "GFP", "collagen"], ["c1", "mutant", "v"]])
def test_three_channels_with_other_names(names):
    save_channels(names)
    with pytest.warns(UserWarning, match="is taken for c1, c2, v"):
        assert_array_equal(load("a.tif"), SINGLE)
    assert_array_equal(load("a.tif", names=named(names)), SINGLE)


def test_frame_picks_a_channel_that_has_a_name():
    save_channels(["CK7", "GFP", "collagen"])
    with pytest.warns(UserWarning, match="frame picks"):
        assert_array_equal(load_c1("a.tif", frame=1), SINGLE[1])
    save_channels(["c1", "c2", "v"])
    assert_array_equal(load({"v": "a.tif"}, frame=-1)[2], SINGLE[2])
    with pytest.raises(ValueError, match="1 frame"):
        load_c1("a.tif", frame=1)


@pytest.mark.parametrize(
    "axes, options", [("ZYX", {}), ("ZYX", {"frame": 0}), ("TYX", {}), ("TYX", {"frame": -1, "names": named(range(3))})]
)
def test_three_fields_on_another_axis(axes, options):
    imwrite("a.tif", SINGLE, imagej=True, metadata={"axes": axes})
    with pytest.warns(UserWarning, match="three depths or times"):
        assert_array_equal(load("a.tif", **options), SINGLE)


def test_a_series_with_its_fields_on_z():
    imwrite("a.tif", np.stack([SINGLE / 2, SINGLE]), imagej=True, metadata={"axes": "TZYX"})
    with pytest.warns(UserWarning, match="three depths"):
        assert_array_equal(load("a.tif", frame=1), SINGLE)
        assert_array_equal(load_series("a.tif", [0, 5])[0].initial, SINGLE / 2)
    assert_array_equal(load("a.tif", frame=1, axes="tcij"), SINGLE)


@pytest.mark.parametrize("later", [np.ones((30, 30)), U[:2]], ids=["larger", "stack"])
def test_the_first_of_several_images(later):
    imwrite("a.tif", U[0])
    imwrite("a.tif", later, append=True)
    with pytest.warns(UserWarning, match="several images"):
        assert_array_equal(load_c1("a.tif"), U[0])


@pytest.mark.parametrize(
    "values, photometric", [(U > 0.5, None), (U, "miniswhite"), (BYTES[[0, 1, 2, 0]], "separated")]
)
def test_colours_that_may_not_be_meant(values, photometric):
    imwrite("a.tif", values, photometric=photometric, planarconfig="separate" if len(values) == 4 else None)
    with pytest.warns(UserWarning, match="colours='stored'"):
        assert_array_equal(load("a.tif", scale=1, names=named(range(3))), values[:3])


@pytest.mark.parametrize("names", [{"c1": "cells", "v": "gel"}, {"c1": "cells", "v": "gel", "x": "x"}])
def test_a_spare_column(names):
    long_table("x", "y").rename(columns=named(["cells", "glucose", "gel"])).to_csv("a.csv")
    with pytest.warns(UserWarning, match="no c2.*glucose"):
        assert_array_equal(load("a.csv", names=names), [U[0], NAN, U[2]])


def test_a_field_that_is_left_out_is_not_spare():
    np.savez("a.npz", c1=U[0], v=U[2])
    assert_array_equal(load("a.npz", names={"v": None}), [U[0], NAN, NAN])


@pytest.mark.parametrize("name", ["c1", "density"])
def test_a_field_beside_a_sparse_matrix(name):
    savemat("a.mat", {name: U[0], "laplacian": sparse.csc_array(np.eye(40))})
    with pytest.warns(UserWarning, match="laplacian"):
        assert_array_equal(load("a.mat" if name == "c1" else {"c1": "a.mat"})[0], U[0])


@pytest.mark.parametrize("name", ["xs", "node", "C1 (a.u.)"])
def test_odd_names_of_an_array(name):
    save_v73("a.mat", {name: U[0], "t": np.ones(1)})
    assert_array_equal(load_c1("a.mat"), U[0])


def test_x_and_y_that_are_no_mesh():
    x = np.indices(NAN.shape)[1]
    np.savez("a.npz", x=x, y=2 * x, **named(U))
    with pytest.warns(UserWarning, match="run the same way"):
        assert_array_equal(load("a.npz"), U)


def test_long_tables_with_a_second_header_or_all_in_comments():
    header, *rows = long_table("x", "y").to_csv(index=False).splitlines(keepends=True)
    for content in (header + "X,Y,tumour,mutant,gel\n" + "".join(rows), "# ".join(["", header, *rows])):
        Path("a.csv").write_text(content)
        assert_array_equal(load("a.csv"), U)


@pytest.mark.parametrize("options", [{"metadata": None}, *KINDS.values()], ids=["plain", *KINDS])
def test_time_last(options):
    stack = np.random.default_rng(0).random((17, 17, 12), np.float32)
    imwrite("a.tif", stack, **options)
    with pytest.warns(UserWarning, match="pages are not square"):
        assert_array_equal(load_c1("a.tif", frame=-1), stack[..., -1])
    assert_array_equal(load_c1("a.tif", frame=-1, axes="ijt"), stack[..., -1])
    imwrite("a.tif", stack, metadata=None)
    assert_array_equal(load_c1("a.tif", frame=-1, crop=(0, 0, 12)), stack[-1, :12])


def test_fields_last_in_pages_too_narrow_for_a_picture():
    imwrite("a.tif", np.dstack(SINGLE), imagej=True)
    assert_array_equal(load("a.tif"), SINGLE)


@pytest.mark.parametrize("other", [sparse.csc_array(np.eye(40)), named(U / 2)], ids=["sparse", "struct"])
def test_a_stack_beside_what_the_release_skipped(other):
    savemat("a.mat", {"u": U, "other": other})
    with pytest.warns(UserWarning, match="'u' is taken"):
        assert_array_equal(load("a.mat"), U)
    assert_array_equal(load("a.mat", names={"stack": "u"}), U)


def long_table(x, y):
    columns = dict(zip((x, y), np.indices(NAN.shape), strict=True)) | named(U)
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def test_names_of_coordinates_that_only_one_file_has():
    long_table("east", "north").to_csv("a.csv")
    np.savez("start.npz", **named(U / 2))
    with pytest.warns(UserWarning, match="start.npz: found no coordinates"):
        data = load_snapshot("a.csv", 1.0, names={"x": "east", "y": "north"}, initial="start.npz")
    assert_array_equal([data.fields, data.initial], [U, U / 2])


def test_a_thin_long_table_with_a_column_of_types():
    long_table("x", "y").query("x == y").assign(type="biopsy").to_csv("a.csv")
    with pytest.warns(UserWarning, match="no row"):
        assert_array_equal(load("a.csv"), np.where(np.eye(17), U, np.nan))
