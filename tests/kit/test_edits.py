"""Notebooks whose cells are edited and run again in part, as in JupyterLab."""

import re

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell

import mutation_lib as ml
from notebook_kit import execution, figures, pairs
from notebook_kit.figure_notebook import STALE
from notebook_kit.studies.captions import CAPTIONS, alpha_by_noise
from notebook_kit.sweep.spec import declared

from ..commands import ROOT, papermill

FIGURES = {number: next((ROOT / "notebooks").glob(f"fig{number}_*.ipynb")) for number in CAPTIONS}
SMALL = {"n": "33", "noise_levels": "0.01"}  # a number, as people type it for a list


def cells(path, **edits):
    """The sources of a notebook's visible code cells, with some assignments changed."""
    code = execution.code_cells(execution.read(path))
    sources = [cell.source for cell in code if {"remove-cell", "solution"}.isdisjoint(execution.tags(cell))]
    for name, value in edits.items():
        sources = [re.sub(rf"(?m)^({name}(: [^=]+)?) = .*", rf"\1 = {value}", source) for source in sources]
    return sources


def place(sources, words):
    return next(k for k, source in enumerate(sources) if words in source)


def run(sources, folder):
    """Return all that the cells said, and the executed notebook."""
    node = nbformat.v4.new_notebook(cells=[*map(new_code_cell, sources)], metadata={"kernelspec": pairs.KERNEL})
    nbformat.write(node, folder / "in.ipynb")
    execution.execute(folder / "in.ipynb", folder / "out.ipynb", {}, 1, folder)
    node = execution.read(folder / "out.ipynb")
    return [each.get("data", {}).get("text/markdown", "") for cell in node.cells for each in cell.outputs], node


@pytest.mark.parametrize("number", CAPTIONS)
def test_a_notebook_has_the_values_of_its_caption(number):
    caption, defaults = CAPTIONS[number], declared(FIGURES[number])
    assert defaults["caption_alphas"] == list(caption.alphas.values())
    assert (defaults["transport"], defaults["c2_growth"]) == (caption.transport, caption.c2_growth)


def test_the_papers_alphas_go_by_level():
    assert alpha_by_noise([0.01, 0.02, 0.03], [1e-8, 1e-5, 1e-5]) == dict.fromkeys([0.01, 0.02, 0.03], 1e-5)
    assert alpha_by_noise([0.01, 0.02, 0.03], [1, 2, 3]) == {0.01: 1, 0.02: 2, 0.03: 3}


def test_both_runs_follow_an_edited_law_and_their_figures_can_be_taken_away(tmp_path):
    sources = cells(FIGURES[4], **SMALL, law='ml.parse_law("0.1*c1")', figure_folder='"thesis"')
    sources += ['nb.record(rate=second.truth.law(1.0, 0.3)); nb.figures["short"].savefig("short.svg")']
    said, node = run(sources, tmp_path)
    captions = [text for text in said if text.startswith("**Figure 4")]
    assert len(captions) == 2 and all("not one of the paper's" in text for text in captions)
    assert execution.results(tmp_path / "out.ipynb")["rate"] == pytest.approx(0.1)
    saved = [*(tmp_path / "thesis").iterdir(), tmp_path / "short.svg"]
    assert {file.stem for file in saved[:-1]} == {picture.name for picture in figures.pictures(node, "fig4")}
    assert max(file.stat().st_size for file in saved) < 3e6


def test_fits_of_another_run_give_a_message_and_an_undone_edit_is_forgotten(tmp_path):
    first, later, long = (cells(FIGURES[2], **SMALL, **edit) for edit in ({}, {"short_T": 0.2}, {"T": 20.0}))
    fitting, drawing = place(first, "ml.reconstruct"), place(first, "nb.show_laws(leading)")
    interrupted = [*first[: drawing + 1], *later[:fitting], later[drawing]]
    said, _ = run([*interrupted, *long[:fitting], *first[:fitting]], tmp_path)
    assert said.count(STALE) == 1
    assert "$T = 0.1$" in said[said.index(STALE) + 2]
    assert [text.split("**")[1] for text in said if text.startswith("The main")][-2:] == ["long run", "short run"]


def test_a_capacity_at_which_the_bump_is_zero_is_explained(tmp_path):
    said, _ = run(cells(FIGURES[3], **SMALL, K_c=2.0, readings='"long"'), tmp_path)
    assert any("at which this law is 0" in text for text in said)


def test_a_law_of_another_case_is_named(tmp_path):
    said, _ = run(cells(ROOT / "notebooks/your_law.ipynb", n=33, law='"0.2*c1**2"'), tmp_path)
    assert any("does not have the form of case (ii)" in text for text in said)


def test_one_page_reports_a_difference_and_asks_for_steps(tmp_path):
    sources = cells(ROOT / "notebooks/one_page.ipynb", n=33, steps=60)
    said, _ = run([source.replace("mu_c, delta_0 = 0.25", "mu_c, delta_0 = 0.3") for source in sources], tmp_path)
    assert any(text.count("**differ**") == 2 for text in said)
    with pytest.raises(execution.NotebookError, match="set steps to at least"):
        run(cells(ROOT / "notebooks/one_page.ipynb", T=25.0), tmp_path)


@pytest.fixture
def days(tmp_path):
    """Two tables of measurements, at T = 15."""
    made = ml.experiment(ml.Model(), ml.bump_law(), "broad", n=33)
    for name, seed in (("day", 0), ("other", 1)):
        columns = np.vstack([np.indices((33, 33)), made.measure(0.01, seed)[0].fields]).reshape(5, -1)
        pd.DataFrame(columns.T, columns=["x", "y", "c1", "c2", "v"]).to_csv(tmp_path / f"{name}.csv", index=False)
    return tmp_path


def test_your_data_keeps_its_input_and_gives_its_verdict_in_the_terminal(days):
    measured = (days / "day.csv").read_bytes()
    options = "-p data day.csv -p output day.nc -p overwrite True -p initial broad -p case ii -p T 10"
    done = papermill("your_data", *options.split(), cwd=days)
    assert (days / "day.csv").read_bytes() == measured
    assert "should not be trusted" in done.stderr
    assert not pd.read_csv(days / "day_2.csv").informed.any()


def test_your_data_chooses_its_name_when_it_saves(days):
    sources = cells(ROOT / "notebooks/your_data.ipynb", data='"day.csv"', initial='"broad"', case='"ii"')
    run([*sources, 'data = "other.csv"', *sources[place(sources, "kit.snapshots") :]], days)
    first, second = (ml.load_fit(days / name).data[0].fields for name in ("fit.nc", "fit_2.nc"))
    assert not np.array_equal(first, second)
