"""Every picture of a fit, on every kind of fit: it draws the fit, or says why it cannot."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mutation_lib as ml
from mutation_lib import plots
from mutation_lib.fitting import scores
from mutation_lib.plots.view import View
from notebook_kit import pictures, studies

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

N, RATE = 33, 0.3
CAMERA = ml.Noise(floor=0.001, speckle=0.02)
KINDS = {
    "i": {"case": "i"},
    "ii": {},
    "iii": {"case": "iii"},
    "constant": {"case": "constant"},
    "bayes i": {"case": "i", "method": "bayes"},
    "bayes ii": {"method": "bayes"},
    "bayes iii": {"case": "iii", "method": "bayes"},
    "bayes constant": {"case": "constant", "method": "bayes"},
    "exact": {"noise": 0},
    "camera": {"noise": CAMERA, "method": "bayes"},
    "estimated noise": {"noise": None, "method": "bayes"},
    "series": {"times": (5, 10)},
    "gaps": {"gaps": True},
    "no matrix, ii": {"matrix": 0},
    "no matrix, iii": {"matrix": 0, "case": "iii", "method": "bayes"},
    "large units": {"K_c": 2000, "case": "iii", "method": "bayes"},
    "small units": {"K_c": 1e-3, "method": "bayes"},
    "unknown constants": {"method": "bayes", "unknown": {"rho": 0.2}},
}
PLANES = {"iii", "bayes iii", "large units"}


def make(case="ii", method="tikhonov", noise=0.01, times=(10,), gaps=False, matrix=1, K_c=1, unknown=None, rate=RATE):
    """Fit a broad tumour whose rate per cell is the same at every state."""
    paper = ml.Model()
    model = replace(paper, K_c=K_c, mu_v=paper.mu_v * matrix, rho=paper.rho / K_c, eta1=0, eta2=0)
    initial = ml.broad_initial(N, K_c=K_c) * np.array([1, 1, matrix])[:, None, None]
    truth = ml.simulate(model, ml.linear_law(rate), times[-1], initial=initial, through=times)
    data = [ml.add_noise(truth.at(t), 0.01 if noise is None else noise, seed) for seed, t in enumerate(times)]
    if gaps:
        missing = np.zeros((3, N, N))
        missing[:, :9, :9] = missing[2] = np.nan
        data = [replace(each, fields=each.fields + missing) for each in data]
    alpha = 1e-5 if method == "tikhonov" else None
    return studies.quiet_fit(model, data, case, noise, method, alpha, unknown=unknown), truth


@cache
def made(kind):
    return make(**KINDS[kind])


def drawn(figure):
    figure.draw_without_rendering()
    for ax in figure.axes:
        assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()
    return figure


def fitted_line(ax):
    return next(line for line in ax.lines if line.get_label().startswith("fit")).get_ydata()


@pytest.mark.parametrize("kind", KINDS)
def test_with_no_truth_the_rate_is_drawn_whole_and_near_the_true_one(kind):
    ax = drawn(plots.reconstructions({"fit": made(kind)[0]})).axes[0]
    rate = fitted_line(ax)
    assert np.nanmedian(rate) == pytest.approx(RATE, rel=0.05)
    assert ax.get_ylim()[0] == 0
    assert ax.get_ylim()[1] > np.nanmax(rate)


@pytest.mark.parametrize("kind", KINDS)
def test_every_picture_draws_or_refuses(kind):
    fit, truth = made(kind)
    fits, is_bayes, is_line = {"fit": fit}, fit.method == "bayes", kind not in PLANES
    left, s, right = np.ones((fit.predicted.size, 1)), np.ones(1), np.ones((1, fit.basis.size))
    can_draw = [
        (True, plots.reconstructions, fits, truth),
        (True, plots.residuals, fit, -1),
        (True, pictures.paper_panels, fits, truth),
        (is_line and is_bayes, plots.draws, fit),
        (is_line, pictures.headline, fit, truth),
        (bool(fit.constants), plots.constants, fit, truth.model),
        (bool(fit.constants), pictures.joint_regions, fit, [("rho", "law")]),
        (is_line, pictures.agreement, fit, truth, [0.5], [1]),
        (is_line, pictures.twin_laws, truth, truth, fit.data[-1], fit),
        (fit.case in ("i", "ii"), pictures.singular_vectors, fit, left, s, right, [1]),
    ]
    if not is_line:
        can_draw += [(True, pictures.along_band, fits, truth), (True, plots.reconstructions, fits, None, False)]
        can_draw += [(False, pictures.l_curve, {1e-5: fit}, 1e-5, truth)]
    for can, picture, *arguments in can_draw:
        if can:
            drawn(picture(*arguments))
        else:
            with pytest.raises(ValueError, match="needs|case|bayes|unknown"):
                picture(*arguments)


@pytest.mark.parametrize("kind", ["i", "bayes iii", "bayes constant", "unknown constants"])
def test_a_loaded_fit_gives_the_same_picture(kind, tmp_path):
    fit = made(kind)[0]
    fit.save(tmp_path / "fit.nc")
    before, after = (plots.reconstructions({"fit": each}).axes[0] for each in (fit, ml.load_fit(tmp_path / "fit.nc")))
    np.testing.assert_array_equal(fitted_line(before), fitted_line(after))
    assert before.get_title() == after.get_title()


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("ii", "One snapshot, 1% noise"),
        ("exact", "One snapshot, exact data"),
        ("camera", "One snapshot, with noise"),
        ("estimated noise", "One snapshot, fitted noise"),
        ("series", "2 snapshots, 1% noise"),
    ],
)
def test_the_headline_names_the_data(kind, words):
    assert pictures.headline(*made(kind)).subfigs[1].get_suptitle() == f"2. {words}"


@pytest.mark.parametrize("kind", ["iii", "large units", "small units"])
def test_no_tissue_is_veiled_as_unreached_in_any_units(kind):
    fit, truth = made(kind)
    view = View(fit, truth)
    c1, v, _ = scores.visits(truth)
    rows = np.interp(v, view.v_axis, np.arange(len(view.v_axis))).round().astype(int)
    assert (c1 <= view.reach[rows] * (1 + 1e-12)).all()


def test_a_constant_rate_is_named_with_its_interval():
    fit = made("bayes constant")[0]
    title = plots.reconstructions({"fit": fit}).axes[0].get_title()
    rate, low, high = map(float, re.findall(r"0\.\d+", title))
    assert low < rate < high
    assert [low, high] == pytest.approx(np.divide(fit.interval(0.2, 0.5), 0.2), rel=1e-3)


def test_no_rate_is_drawn_where_the_data_do_not_inform_it(tikhonov_fit):
    v, rate = plots.reconstructions({"fit": tikhonov_fit}).axes[0].lines[0].get_data()
    informed = tikhonov_fit.informed(0.1, v)
    assert 0 < informed.mean() < 1
    np.testing.assert_array_equal(np.isfinite(rate), informed)
    fit = made("iii")[0]
    mesh = plots.reconstructions({"fit": fit}).axes[1].collections[0]
    hidden = mesh.get_array().mask
    assert 0 < hidden.mean() < 1
    np.testing.assert_array_equal(hidden, ~fit.informed(*np.moveaxis(np.asarray(mesh.get_coordinates()), -1, 0)))


def test_a_fit_that_does_not_explain_its_data_says_so(truth):
    wrong = studies.quiet_fit(ml.Model(D1=0.02), ml.add_noise(truth.snapshot, 0.01, 0), "ii", alpha=1e-5)
    assert "does not explain" in plots.reconstructions({"fit": wrong}).axes[0].get_title()
    assert "does not explain" not in plots.reconstructions({"fit": made("bayes ii")[0]}).axes[0].get_title()


@pytest.mark.parametrize("case", ["ii", "iii"])
def test_a_tumour_with_no_mutants_can_be_drawn(case):
    fit, truth = make(case, rate=0)
    assert np.nan_to_num(fitted_line(drawn(plots.reconstructions({"fit": fit})).axes[0])).max() < RATE / 10
    drawn(pictures.along_band({"fit": fit}, truth))


def test_fits_of_different_cases_share_the_axes_that_any_of_them_needs():
    constant, of_cells, of_matrix = (made(kind)[0] for kind in ("constant", "i", "ii"))
    assert plots.reconstructions({"a": constant, "b": of_matrix}).axes[0].get_xlabel() == "ECM density $v$"
    plane = plots.reconstructions({"a": of_cells, "b": of_matrix}, per_cell=False).axes[0]
    assert (plane.get_xlabel(), plane.get_ylabel()) == ("cell density $c_1$", "ECM density $v$")


def test_what_is_no_fit_of_a_law_is_refused():
    fit, truth = made("ii")
    calibration = ml.calibrate(truth.model, truth.law, fit.data, {"rho": 0.2})
    drawn(plots.residuals(calibration))
    with pytest.raises(TypeError, match="Calibration has no fitted law"):
        plots.reconstructions({"fit": calibration})
    with pytest.raises(TypeError, match="by name"):
        plots.reconstructions(fit)
    with pytest.raises(ValueError, match="empty"):
        plots.reconstructions({})
    with pytest.raises(ValueError, match="snapshot"):
        plots.residuals(fit, 1)
