"""The cases that limit the book's conclusions about the paper. If one stops holding, a page needs new words."""

import re
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import mutation_lib as ml
from notebook_kit import execution
from notebook_kit.studies.captions import CAPTIONS

from ..commands import ROOT

LONG = ml.Model()
SHORT, SHORT_T = replace(LONG, t_12=0.01, t_s=0.003), 0.1
WIDE_BUMP = ml.bump_law(kappa=1.0)
CAMERA = ml.Noise(floor=0.003)


def fitted(model, data, case, noise, **options):
    with warnings.catch_warnings(action="ignore", category=ml.FitWarning):  # many of these fits are meant to be poor
        return ml.reconstruct(model, data, case, noise, **options).law


def noisy_cell_error(model, law, T, case, noise, n=49, **options):
    truth = ml.simulate(model, law, T, n)
    return ml.cell_error(fitted(model, ml.add_noise(truth.snapshot, noise), case, noise, **options), truth)


def test_a_cameras_floor_spoils_the_front_pages_fit():
    assert noisy_cell_error(SHORT, WIDE_BUMP, SHORT_T, "ii", 0.03, alpha=1e-12) < 0.05
    assert noisy_cell_error(SHORT, WIDE_BUMP, SHORT_T, "ii", CAMERA, alpha=1e-12) > 0.3


def test_under_a_floor_the_earliest_snapshot_is_not_the_best():
    early, middle, late = (noisy_cell_error(SHORT, WIDE_BUMP, T, "ii", CAMERA, n=65) for T in (0.1, 2, 15))
    assert middle < min(early, late) / 2


@pytest.mark.parametrize(("left_out", "recovered"), [([], False), ([2], False), ([0], True), ([0, 2], True)])
def test_it_is_the_noise_on_c1_that_spoils_an_early_snapshot(left_out, recovered):
    truth = ml.simulate(LONG, WIDE_BUMP, SHORT_T, 49)
    fields = ml.add_noise(truth.snapshot, 0.01).fields.copy()
    fields[left_out] = np.nan
    error = ml.cell_error(fitted(LONG, ml.Snapshot(fields, SHORT_T), "ii", 0.01), truth)
    assert error < 0.1 if recovered else error > 0.5


def test_figure_2_owes_its_accuracy_to_the_inverse_crime():
    own = ml.simulate(SHORT, ml.linear_law(), SHORT_T, 129)
    finer = ml.experiment(SHORT, ml.linear_law(), "paper", 129, T=SHORT_T)
    assert ml.box_error(fitted(SHORT, own.snapshot, "i", 0, alpha=1e-12), own) < 0.001
    assert ml.box_error(fitted(SHORT, finer.exact, "i", 0, alpha=1e-12), own) > 0.1


def test_the_long_reading_misses_a_law_that_acts_in_thin_matrix():
    def falling(c1, v):
        return 0.3 * c1 * (1 - v).clip(0)

    assert noisy_cell_error(SHORT, falling, SHORT_T, "ii", 0.01) < 0.05
    assert noisy_cell_error(LONG, falling, 15, "ii", 0.01) > 0.25


def test_the_long_reading_cannot_show_a_bend_in_c1():
    def convex(c1, v):
        return 1.2 * c1**3

    assert noisy_cell_error(SHORT, convex, SHORT_T, "i", 0.01, n=129, alpha=1e-5) < 0.1
    assert noisy_cell_error(LONG, convex, 15, "i", 0.01, alpha=1e-5) > 1


def test_adhesion_keeps_no_core_if_the_core_mutates_too():
    adhesive = ml.Model(transport="nonlocal")
    spared, mutating = (ml.simulate(adhesive, law, 30, 97).final[0].max() for law in (ml.bump_law(), ml.linear_law()))
    assert spared > 0.5
    assert mutating < 0.01


@pytest.mark.parametrize("number", CAPTIONS)
@pytest.mark.parametrize("run", ["short", "long"])
def test_the_table_of_errors_includes_those_of_the_figures(number, run):
    row = re.search(rf"^\| {run} \| {number} \|(.*)\|$", (ROOT / "book/claims.txt").read_text("utf-8"), re.MULTILINE)
    recorded = execution.results(next((ROOT / "notebooks").glob(f"fig{number}_*.ipynb")))
    for span, (kind, noise) in zip(row[1].split("|"), product(("cell", "box"), (0, 1, 3)), strict=True):
        ends = [float(end) for end in re.findall(r"[\d.]+", span)]
        error = 100 * recorded[f"{'short_' * (run == 'short')}{kind}_error_rule_{noise}"]
        assert 0.99 * ends[0] - 0.1 <= error <= 1.01 * ends[-1] + 0.1, "run make bench"


@pytest.mark.parametrize(("law", "case"), [("convex", "i"), ("peaked", "ii"), ("threshold", "ii")])
def test_the_penalty_on_curvature_harms_the_long_run_and_the_weights_do_not(law, case):
    made = ml.experiment(LONG, ml.TEST_LAWS[law], "paper", 65)
    changes = {}, {"weighted": True}, {"penalty": "curvature"}
    laws = (fitted(LONG, made.measure(0.01), case, 0.01, **change) for change in changes)
    plain, weighted, curved = (ml.box_error(each, made.runs) for each in laws)
    assert weighted < 1.2 * plain
    assert curved > 2.5 * plain
