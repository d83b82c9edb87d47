"""Matrices in text and workbooks, with the titles and labels around them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from .common import U, load_c1

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
A, SIDE = U[0], np.linspace(0, 4, 17)
X, Y = np.meshgrid(SIDE, SIDE, indexing="ij")
LONG = pd.DataFrame({"x": X.ravel(), "y": Y.ravel(), "c1": A.ravel()})
BARE = pd.DataFrame(A).to_csv(header=False, index=False)


def read(content, **options):
    Path("a.csv").write_text(content, encoding="utf-8")
    return load_c1("a.csv", **options)


def bordered(corner, labels, values=A):
    return pd.DataFrame(values, labels, labels).to_csv(index_label=str(corner))


@pytest.mark.parametrize("values", [A, np.full_like(A, 0.5), X + Y], ids=["noise", "flat", "ramp"])
@pytest.mark.parametrize("corner", ["", 0, 17, "NaN", "x", "x\\y", "µm"])
def test_coordinates_around_a_matrix(corner, values):
    assert_array_equal(read(bordered(corner, SIDE, values)), values)


@pytest.mark.parametrize("values", [X + Y, X / 8, np.exp(-9 * (X + Y)), np.exp(-(X**2) - Y**2), X + Y + A / 20])
@pytest.mark.parametrize("header, index", [(False, False), (True, False), (False, True)])
def test_smooth_values_are_not_coordinates(values, header, index):
    assert_array_equal(read(pd.DataFrame(values).to_csv(header=header, index=index)), values)


def test_an_empty_row_under_the_title_of_a_round_dish():
    dish = np.where(np.hypot(X - 2, Y - 2) < 1.9, A, np.nan)
    padding = "," * 16 + "\n"
    assert_array_equal(read("Day 3" + 2 * padding + pd.DataFrame(dish).to_csv(header=False, index=False)), dish)


def test_a_corner_in_line_with_the_labels():
    assert_array_equal(read(bordered(0, range(1, 18))), A)
    for labels in (SIDE + 0.25, SIDE**2):
        with pytest.warns(UserWarning, match="labelled='both'"):
            assert_array_equal(read(bordered(0, labels))[1:, 1:], A)
    assert_array_equal(read(bordered(0, SIDE + 0.25), labelled="both"), A)
    assert_array_equal(read(bordered(0, SIDE + 0.25), labelled="none")[1:, 1:], A)


@pytest.mark.parametrize("index, columns", ["xy", "yx"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "pivot",
    [
        lambda **axes: LONG.pivot(**axes, values="c1"),
        lambda **axes: LONG.pivot(**axes, values="c1").iloc[::-1],
        lambda **axes: LONG.pivot(**axes),
        lambda **axes: LONG.pivot_table(**axes, values="c1", margins=True, margins_name="Grand Total"),
    ],
    ids=["plain", "falling", "levels", "totals"],
)
def test_pivot_tables(pivot, suffix, index, columns):
    table = pivot(index=index, columns=columns)
    (table.to_csv if suffix == ".csv" else table.to_excel)("a" + suffix)
    assert_allclose(load_c1("a" + suffix), A, rtol=1e-13)


@pytest.mark.parametrize(
    "content",
    [
        "Plate 3,2024,5,17,12,30\n" + BARE,
        "2024\n17,17\n" + BARE,
        "Doses,1,2,4,8,16" + "," * 12 + "\n" + BARE,
        '"Day 3\n' + BARE + "Exported by the reader, version 2\n",
        "% 1 2 3 4 5\n" + BARE + "# 17 rows\n",
        "# " + pd.DataFrame(A, columns=SIDE).to_csv(index=False),
        pd.DataFrame(A, columns=SIDE).to_csv(index=False),
        pd.DataFrame(A, index=SIDE).to_csv(header=False),
        pd.DataFrame(A).to_csv(index=False, lineterminator=",\n"),
        pd.DataFrame(A).to_csv(index_label=False, sep=" "),
        pd.DataFrame(A).add_prefix("V").to_csv(),
        pd.DataFrame(A).add_prefix("V").add_prefix("row ", axis=0).to_csv(),
    ],
    ids=range(12),
)
def test_titles_and_labels(content):
    assert_array_equal(read(content), A)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("header, index", [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("shape", [(12, 17), (16, 17), (17, 16), (17, 17)])
def test_an_index_beside_counts(shape, header, index, first):
    counts = (A * 20).astype(int)[: shape[0], : shape[1]]
    table = pd.DataFrame(counts, *(np.arange(side) + first for side in shape))
    content = table.to_csv(header=header, index=index, index_label="0")
    assert_array_equal(read(content, scale=1, crop=(0, 0, 12)), counts[:12, :12])


def test_a_ramp_that_counts_like_an_index():
    ramp = np.add(*np.indices(A.shape))
    content = pd.DataFrame(ramp).to_csv(header=False, index=False)
    with pytest.warns(UserWarning, match="like an index.*labelled"):
        assert_array_equal(read(content, scale=1), ramp)
    assert_array_equal(read(content, scale=1, labelled="none"), ramp)


def test_falling_labels_are_not_turned_twice():
    assert_array_equal(read(pd.DataFrame(A[:, ::-1].T, SIDE[::-1], SIDE).to_csv(), orientation="image"), A)
    assert_array_equal(read(pd.DataFrame(A[:, ::-1].T).to_csv(), orientation="image"), A)


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("rows", [12, 16])
def test_crop_counts_from_the_first_value(header, index, rows):
    content = pd.DataFrame(A[:rows]).to_csv(header=header, index=index)
    assert_array_equal(read(content, crop=(1, 3, 10)), A[1:11, 3:13])


@pytest.mark.parametrize(
    "content, message",
    [
        (LONG.query("x != 1 and y != 1").pivot(index="x", columns="y", values="c1").to_csv(), "not evenly spaced"),
        (BARE[:-100], "line 17 has .* cells, not 17"),
        (BARE.replace(str(A[0, 3]), "#DIV/0!"), "line 1: '#DIV/0!'"),
        (pd.DataFrame(A[:12]).to_csv(index=False)[1:], "not evenly spaced"),
    ],
    ids=["lost rows", "cut short", "error", "broken index"],
)
def test_refusals(content, message):
    with pytest.raises(ValueError, match=message):
        read(content, crop=(0, 0, 9))


def test_whole_numbers_too_large_for_an_integer():
    np.savetxt("a.txt", (1 + U[0]) * 1e20)
    np.testing.assert_allclose(load_c1("a.txt", scale=1e-20), 1 + U[0])
