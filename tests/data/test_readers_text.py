"""CSV and TSV files, as people save them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mutation_lib.data import load_snapshot, text
from mutation_lib.forward.grid import coordinates

U = np.random.default_rng(1).random((3, 9, 9)) - 0.02
U[0, 0] = U[0, :, -1] = U[2, 3, 4] = np.nan


def long_table(u=U):
    columns = zip(["x", "y", "c1", "c2", "v"], [*coordinates(u.shape[-1]), *u], strict=True)
    return pd.DataFrame({name: a.ravel() for name, a in columns})


CLEAN = long_table().to_csv(index=False, lineterminator="\n")
LINES = CLEAN.splitlines(keepends=True)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "data.csv"

    def read(content, saved_as="utf-8", matrix=False, **options):
        path.write_bytes(content.encode(saved_as))
        return load_snapshot({"c1": path} if matrix else path, 1.0, **options).fields

    return read


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    matrix=st.booleans(),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Tumeur n° 7, day 15; µm\n\n", "# exported\n"]),
    labels=st.tuples(st.booleans(), st.booleans()),
    missing=st.sampled_from(["", "NaN", "NA"]),
    blank=st.booleans(),
)
def test_saved_forms_agree(load, matrix, marks, encoding, end, title, labels, missing, blank):
    table = pd.DataFrame(U[0]) if matrix else long_table().sample(frac=1, random_state=0).iloc[:, ::-1]
    header = labels[0] if matrix else ["V", " C2 ", "c_1 (a.u.)", "Y", "x [mm]"]
    body = table.to_csv(sep=marks[0], decimal=marks[1], header=header, index=labels[1], na_rep=missing)
    content = (title + body).replace("\n", end * (1 + blank))
    fields = load(content, encoding, matrix)
    assert_array_equal(fields[0] if matrix else fields, U[0] if matrix else U)


@pytest.mark.parametrize(
    "content",
    [
        "".join([LINES[0], "mm,mm,-,-,-\n", *LINES[1:5], ",,,,\n", *LINES[5:]]),
        CLEAN.replace("\n", ",\n"),
        long_table().to_csv(index_label=False),
        long_table().assign(note="a, b", t=15).to_csv(),
        "# " + long_table().to_csv(sep=" ", index=False, na_rep="nan").replace(" ", "   "),
    ],
    ids=["units", "trailing", "R", "extra", "spaces"],
)
def test_other_layouts(load, content):
    assert_array_equal(load(content), U)


@pytest.mark.parametrize(
    "header, delimiter",
    [
        ("% Nodes: 81\n% Plot of x y and c1\n% x     y     c1     c2     v", " "),
        ("% x y c1 (mol/m^3) @ t=15 c2 (mol/m^3) @ t=15 v (1) @ t=15", " "),
        ("x µm y µm c1 [cells per mm2] c2 v", " "),
        ("# x y c1 c2 v", ","),
        ("# x, y, c1, c2, v", " "),
        ("#x\ty\tc1\tc2\tv", "\t"),
        ("x / mm,y_mm,c1 cells/mm²,c2_per_mm2,v a.u.", ","),
        ("x,y\nDay 15\nx,y,c1,c2,v", ","),
        ('"Plate 1;2;3\nx,y,c1,c2,v\n# 0,0,9,9,9', ","),
    ],
)
def test_headers(load, header, delimiter):
    body = long_table().to_csv(sep=delimiter, header=False, index=False, na_rep="nan")
    assert_array_equal(load(f"{header}\n{body}"), U)


def test_names_of_coordinates_leave_the_fields_checked(load):
    table = long_table().set_axis(["east", "north", "c1", "mutant", "v"], axis=1).assign(note="fine")
    names = {"x": "east", "y": "north"}
    with pytest.warns(UserWarning, match=r"no c2.*\['mutant'\]"):
        load(table.to_csv(), names=names)
    assert_array_equal(load(table.drop(columns="mutant").to_csv(), names=names)[::2], U[::2])


def test_crop_of_a_long_table(load):
    u = np.random.default_rng(3).random((3, 17, 17))
    assert_array_equal(load(long_table(u).query("y < 3").to_csv(), crop=(5, 1, 10)), u[:, 5:15, 1:11])


def test_rounded_coordinates_with_other_names(load):
    u = np.random.default_rng(2).random((3, 129, 129))
    table = long_table(u).round({"x": 3, "y": 3}).rename(columns={"x": "east", "y": "north"})
    assert_array_equal(load(table.to_csv(), names={"x": "east", "y": "north"}), u)


def test_absent_rows_and_columns_are_not_measured(load):
    expected = U.copy()
    expected[1] = expected[:, 4] = np.nan
    with pytest.warns(UserWarning, match="9 nodes have no row"):
        assert_array_equal(load(long_table().query("x != 2").drop(columns="c2").to_csv()), expected)


def test_ambiguous_decimal_mark(load):
    content = (";".join(["1,234"] * 9) + "\n") * 9
    with pytest.raises(ValueError, match="'1,234' is ambiguous: pass decimal"):
        load(content, matrix=True)
    assert (load(content, matrix=True, decimal=",")[0] == 1.234).all()


def test_counts(load):
    counts = (U * 100).round()
    with pytest.raises(ValueError, match="counts"):
        load(long_table(counts).to_csv())
    assert_array_equal(load(long_table(counts).to_csv(), scale=0.5), counts / 2)


def test_a_column_of_data_is_not_taken_for_an_index(load):
    with pytest.raises(ValueError, match=r"shape \(9, 10\)"):
        load(pd.DataFrame(np.eye(9, 10) / 2).to_csv(index=False, header=False), matrix=True)
    ramp = coordinates(9)[0]
    content = pd.DataFrame(ramp).to_csv(index=False, header=False, lineterminator=",\n")
    assert_array_equal(load(content, matrix=True)[0], ramp)


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "blank"),
        (LINES[0], "no rows"),
        (CLEAN[:-30], "line 82 has 4 cells"),
        ("".join(LINES[:46]), "square grid"),
        (CLEAN + LINES[5], "line 83 repeats"),
        (CLEAN.replace("0.0,0.5,", ",0.5,"), "line 3 has no x"),
        (CLEAN.replace("0.0,0.5,", "0.0,0.5,#DIV/0!"), "line 3: '#DIV/0!' is not a number"),
        (CLEAN.replace("c1", "cl"), "no c1.*'cl'"),
        (CLEAN.replace("c2", "C1").replace("c1", "C1"), "could mean"),
        ("".join(LINES[1:]), "name the columns"),
    ],
    ids=lambda value: value[:18],
)
def test_refusals(load, content, message):
    with pytest.raises(ValueError, match=f"data.csv: .*{message}"):
        load(content)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_CELLS"])
def test_limits(load, monkeypatch, limit):
    monkeypatch.setattr(text, limit, 100)
    with pytest.raises(ValueError, match="past the limit"):
        load(CLEAN)
