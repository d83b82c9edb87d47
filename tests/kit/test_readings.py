"""The paper's figures in both readings."""

import numpy as np
import pytest

import mutation_lib as ml
from notebook_kit import studies

SHORT, LONG = studies.short_reading(ml.Model()), studies.long_reading(ml.Model())


def test_the_short_reading_counts_the_switch_in_steps():
    assert (SHORT.model.t_12, SHORT.model.t_s, SHORT.T, SHORT.dt) == pytest.approx((0.01, 0.003, 0.1, 1e-3))
    assert (LONG.model, LONG.T, LONG.kappa) == (ml.Model(), 15, 0.5)


@pytest.mark.parametrize(
    ("figure", "error", "bound"),
    [(2, "box", 0.12), (3, "box", 0.02), (4, "cell", 0.08), (5, "cell", 0.08), (7, "cell", 0.12), (8, "cell", 0.12)],
)
def test_the_short_reading_recovers_the_law_at_the_captions_alpha(figure, error, bound):
    levels = [0, 0.01, 0.03] if figure < 7 else [0.03]  # adhesion is slow, and nbval holds its other two levels
    found = studies.repeat(figure, SHORT, levels, seeds=[7], n=129).errors()
    assert found.converged.all()
    assert found[f"{error} error"].max() <= bound
    if error == "cell":  # the corner that no tissue reaches stays unknown
        assert found["box error"].min() > 0.5


def test_an_earlier_snapshot_recovers_what_a_late_one_loses():
    found = studies.clock_map([SHORT, LONG], [0.1, 15], [0.5], ["i"], n=49).set_index(["clock", "T"])["box error"]
    assert found["short", 0.1] < 0.1
    assert found.drop(("short", 0.1)).min() > 0.4


def test_a_refit_changes_only_what_it_is_told_to():
    fit = studies.repeat(2, SHORT, [0.01], [1], 49).fits[0.01, 1]
    assert studies.refit(fit).m == pytest.approx(fit.m)
    held = studies.refit(fit, through_zero=True)
    assert (held.alpha, held.dt, held.law(0, 0.5)) == (1e-5, 1e-3, 0)
    chosen = studies.at_our_alpha(held)
    assert (chosen.rule, chosen.through_zero) == ("discrepancy", True)


def test_results_are_named_by_noise():
    repeats = studies.repeat(2, SHORT, [0.01], [1], 49)
    fit = studies.refit(repeats.fits[0.01, 1], noise=0.005)
    assert studies.results({"any": fit}, repeats.truth, "short_{}") == {
        "short_alpha_0p5": 1e-5,
        "short_box_error_0p5": ml.box_error(fit.law, repeats.truth),
        "short_cell_error_0p5": ml.cell_error(fit.law, repeats.truth),
        "short_visited_error_0p5": ml.visited_error(fit.law, repeats.truth),
    }


def test_the_spread_over_seeds_and_its_names():
    repeats = studies.repeat(2, SHORT, [0.03], [1, 2], 49)
    least, most = sorted(ml.box_error(fit.law, repeats.truth) for fit in repeats.fits.values())
    table = studies.spread({(2, "short"): repeats}, ["figure", "reading"], ["box error"])
    assert studies.flatten(table) == {"2_short_3_box_error_least": least, "2_short_3_box_error_most": most}


def test_one_alpha_serves_every_noise_level():
    assert studies.alpha_by_noise([0, 0.01], [1e-4]) == {0: 1e-4, 0.01: 1e-4}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: studies.check_readings(["shrot"]), "'short', 'long'"),
        (lambda: studies.alpha_by_noise([0, 0.01, 0.03], [1e-4, 1e-5]), "one for each of the 3"),
        (lambda: studies.alpha_by_noise([0.01], [0]), "greater than 0"),
        (lambda: studies.repeat(6, SHORT, [0.01], [0], 49), "figure must be one of"),
        (lambda: studies.repeat(2, SHORT, [0.02], [0], 49), "only for the noise levels"),
        (lambda: studies.clock_map([SHORT], [0.1, np.nan], [1]), "T must be a finite number"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
