"""A parameter that the caller sets changes the leading experiment, or the notebook says that it cannot."""

import pytest

import mutation_lib as ml
from notebook_kit import FigureNotebook, Notebook, execution, figures, studies

from ..commands import ROOT

BOTH = ["short", "long"]
DEFAULTS = studies.short_reading(ml.Model()).parameters | studies.long_reading(ml.Model()).parameters


@pytest.fixture
def said(monkeypatch):
    sentences = []
    monkeypatch.setattr(Notebook, "say", lambda self, text: sentences.append(text))
    return sentences


def choose(readings, **edits):
    """As a figure notebook does, after these edits of its parameters cell."""
    p = DEFAULTS | {"noise_levels": [0.01]} | edits
    model = ml.Model(t_12=p["t_12"], t_s=p["t_s"])
    short = studies.short_reading(model, p["short_T"], p["short_kappa"], p["short_t_12"], p["short_t_s"])
    return FigureNotebook("fig4", p).choose(readings, short, studies.long_reading(model, p["T"], p["kappa"]))


@pytest.mark.parametrize(
    ("readings", "edits", "leads", "settings", "idle"),
    [
        (BOTH, {}, "short", (0.1, 0.01, 0.003, 1), None),
        (BOTH, {"T": 20}, "long", (20, 10, 3, 0.5), None),
        (BOTH, {"t_s": 1}, "long", (15, 10, 1, 0.5), None),
        (BOTH, {"T": 20, "short_T": 1}, "short", (1, 0.01, 0.003, 1), None),
        (["long", "short"], {}, "long", (15, 10, 3, 0.5), None),
        (["long", "short"], {"short_kappa": 0.7}, "short", (0.1, 0.01, 0.003, 0.7), None),
        (["short"], {"T": 5}, "short", (5, 0.01, 0.003, 1), None),
        (["short"], {"t_12": 1, "t_s": 2, "kappa": 0.7}, "short", (0.1, 1, 2, 0.7), None),
        (["short"], {"T": 5, "short_T": 1}, "short", (1, 0.01, 0.003, 1), "`T` has no effect"),
        (["long"], {"short_T": 1}, "long", (15, 10, 3, 0.5), "`short_T` has no effect"),
    ],
)
def test_the_leading_run(readings, edits, leads, settings, idle, said):
    run, other = choose(readings, **edits)
    assert (run.name, tuple(run.settings.values())) == (leads, pytest.approx(settings))
    assert (other is None) == (len(readings) == 1)
    warnings = [text for text in said if "no effect" in text]
    assert [idle in text for text in warnings] == ([True] if idle else [])


def test_with_both_runs_T_keeps_its_released_meaning(said):
    assert choose(BOTH, T=20)[1] == studies.short_reading(ml.Model())


@pytest.mark.parametrize("adds_noise", [False, True])
def test_with_exact_data_the_seed_has_no_effect_unless_a_check_adds_noise(adds_noise, said):
    nb, model = FigureNotebook("fig3", DEFAULTS | {"noise_levels": [0]}), ml.Model()
    nb.given.add("seed")
    nb.choose(BOTH, studies.short_reading(model), studies.long_reading(model), adds_noise)
    assert any("`seed` has no effect" in text for text in said) != adds_noise


@pytest.mark.parametrize(
    ("parameters", "idle"),
    [
        ({"transport": "nonlocal", "eta1": 0.1, "eta2": ml.Model.eta2}, "`eta1` has"),
        ({"transport": "local", "R": 0.2, "S_cv": [0, 0]}, "`R`, `S_cv` have"),
        ({"transport": "nonlocal", "s": 3}, "`s` has"),
        ({"transport": "nonlocal", "s": 3, "quadrature": "sectors"}, None),
        ({"switch": False, "t_s": 1}, "`t_s` has"),
        ({"reactions": {"v": "-rho*v"}, "rho": 1, "mu_v": 1}, "`mu_v` has"),
    ],
)
def test_a_constant_that_the_model_does_not_use_is_named(parameters, idle, said):
    Notebook("a", parameters)
    assert [idle in text for text in said] == ([True] if idle else [])


@pytest.mark.parametrize(
    ("parameters", "main", "T"),
    [
        ({"readings": "short", "T": 0.5}, "fig2_short", 0.5),
        ({"T": 15}, "fig2_long", 15),  # the caller's choice, although it is the default's value
    ],
)
def test_papermill_changes_the_main_figure(parameters, main, T, tmp_path):
    small = {"n": 33, "noise_levels": 0.01, "caption_alphas": 1e-5}
    execution.execute(ROOT / "notebooks/fig2_local_case_i.ipynb", tmp_path / "out.ipynb", small | parameters, 1)
    node = execution.read(tmp_path / "out.ipynb")
    assert [picture.name for picture in figures.pictures(node, "fig2")][:2] == ["fig2_snapshot", main]
    cell = next(cell for cell in node.cells if "main-figure" in execution.tags(cell))
    assert f"$T = {T}$" in cell.outputs[1].data["text/markdown"]

    run = studies.short_reading(ml.Model(), T) if "short" in main else studies.long_reading(ml.Model(), T)
    expected = studies.repeat(2, run, [0.01], [0], 33).errors()["cell error"].item()
    recorded = "short_cell_error_1" if "short" in main else "cell_error_caption_1"
    assert execution.results(tmp_path / "out.ipynb")[recorded] == pytest.approx(expected, rel=1e-3)


def test_a_fit_of_the_other_run_warns_if_it_does_not_explain_its_data():
    short, long = studies.short_reading(ml.Model()), studies.long_reading(ml.Model())
    truth = ml.simulate(long.model, ml.linear_law(), long.T, 33)
    leading = studies.Outcome(long, truth, {0.0: ml.reconstruct(long.model, truth.snapshot, "constant", 0.0)})
    with pytest.warns(ml.FitWarning, match="does not explain"):
        leading.repeated(short, ml.bump_law())  # no single rate gives this law
