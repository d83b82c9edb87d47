"""Numbers that a page types, as it has no cell to quote. Each phrase is made here from the code, and sought there."""

import re

import numpy as np
import pytest

import mutation_lib as ml
from mutation_lib import checks
from mutation_lib.bayes.constants import MAX_DEVIATION
from mutation_lib.data import planes, text
from mutation_lib.forward import adhesion, laws, noise, schemes, stability, translation
from mutation_lib.inverse import basis, identifiability
from notebook_kit import studies
from notebook_kit.sweep import spec

from .. import nbval_numbers
from ..commands import ROOT

MODEL = ml.Model()
ADHESIVE = ml.Model(transport="nonlocal")
SHORT, LONG = studies.short_reading(MODEL), studies.long_reading(MODEL)
PAPER_NODES, PAPER_DX, PAPER_D_ETA = 129, 1 / 32, 1 / 16


def missing(page, *phrases):
    """The phrases that a page lacks, however its lines are broken."""
    prose = " ".join(re.sub(r"^# ", "", (ROOT / page).read_text("utf-8"), flags=re.MULTILINE).split())
    return [phrase for phrase in phrases if phrase not in prose]


def test_the_table_of_constants():
    rows = re.findall(r"^\| \$.*? \| (`.*`) \| (.*?) \|", (ROOT / "book/model.md").read_text("utf-8"), re.MULTILINE)
    assert len(rows) == 8
    for names, values in rows:
        defaults = [f"{getattr(MODEL, name):g}" for name in re.findall(r"\w+", names)]
        assert ", ".join(dict.fromkeys(defaults)) == values


def test_the_two_readings():
    assert not missing(
        "book/model.md",
        f"| {SHORT.model.t_12:g} and {SHORT.model.t_s:g} (divided by {LONG.model.t_12 / SHORT.model.t_12:g}) |",
        f"| {LONG.model.t_12:g} and {LONG.model.t_s:g} (as in the paper's table) |",
        f"| {SHORT.T:g} | {LONG.T:g} |",
        f"| {SHORT.kappa:g} | {LONG.kappa:g} |",
        f"`L` = {MODEL.L:g} ",
    )


def test_the_scheme():
    assert not missing(
        "book/discretisation.md",
        f"which is {PAPER_DX**2 / (4 * MODEL.D1):.3f} on the paper's grid",
        f"{stability.SAFETY:.0%} of the limit",
        f"\\pm {stability.SWITCH_WIDTHS}t_s",
        f"must not exceed {stability.MAX_PECLET:g}.",
        f"−{stability.MAX_UNDERSHOOT:.0%} of its peak",
    )
    assert not missing(
        "book/performance.md",
        f"{laws.SAMPLES_C1} values of $c_1$ by {laws.SAMPLES} of $v$",
        f"w_0 = 1 + {schemes.DAMPING:g}/s^2",
        f"ten stages the scheme is stable up to $\\lambda\\Delta t = {schemes.chebyshev(10).reach:.0f}$",
    )


def test_adhesion():
    (S_11, S_12), (_, S_22) = ADHESIVE.S_cc
    rows = f"| {S_11:g}, {S_22:g} |", f"| {S_12:g} |", "| {:g}, {:g} |".format(*ADHESIVE.S_cv), f"| {ADHESIVE.R:g} |"
    assert not missing("book/adhesion.md", *rows)
    assert not missing(
        "book/adhesion_scheme.md",
        f"$s = {ADHESIVE.s}$ and $h = {ADHESIVE.h}$, which makes {max(adhesion.sectors(ADHESIVE).shape)} sectors",
        "the stencil is {} × {}".format(*adhesion.stencil(ADHESIVE, PAPER_NODES).shape),
    )


def test_the_toy_and_the_unknowns():
    A = np.array([[1, 1], [1, 1.1]])
    assert not missing(
        "book/inverse.md",
        "give the data $({:g}, {:g})$".format(*A @ [1, 0.5]),
        "becomes $({:g}, {:g})$".format(*np.linalg.solve(A, [1.5, 1.6])),
        *(f"| {basis.elements(MODEL, case, PAPER_D_ETA).size} |" for case in basis.CASES),
    )


def test_the_noise_is_a_few_hundred_times_larger_on_the_matrix():
    for reading in (SHORT, LONG):
        c1, _, v = ml.simulate(reading.model, ml.bump_law(kappa=reading.kappa), reading.T, 65).snapshot.means
        assert 100 < v / c1 < 500


def test_what_informed_means():
    assert identifiability.INFORMED == 1 / 4
    assert not missing("notebooks/identifiability.py", "under a quarter", f"${identifiability.PROBE_LENGTH:g}K_c$")


def test_a_broad_tumour_is_over_four_times_as_wide():
    broad, paper = (start(PAPER_NODES)[0] for start in (ml.broad_initial, ml.paper_initial))
    assert 4 < np.sqrt(broad.sum() / paper.sum()) < 5


def test_the_limits_of_a_run():
    assert not missing(
        "book/rerunning.md",
        f"{checks.MIN_NODES} to {checks.MAX_NODES}",
        f"$10^{np.log10(stability.MAX_STEPS):g}$ steps",
        f"${checks.MAX_NODE_STEPS / 1e11:g} \\times 10^{{11}}$",
        f"{checks.MAX_BYTES / 1e9:g} GB",
        f"{basis.MAX_CELLS['ii']} in cases (i) and (ii), {basis.MAX_CELLS['iii']} in case (iii)",
        f"{translation.MAX_LENGTH} characters",
        f"{noise.MAX_CORRELATION:g} nodes",
        f"| {MAX_DEVIATION:g};",
    )


@pytest.mark.parametrize(("name", "least", "most"), [("s", 1, 9), ("h", 2, 6)])
def test_the_limits_of_the_sector_rule(name, least, most):
    assert not missing("book/rerunning.md", f" {least} to {most}")
    assert [getattr(ml.Model(**{name: end}), name) for end in (least, most)] == [least, most]
    for beyond in (least - 1, most + 1):
        with pytest.raises(ValueError, match=name):
            ml.Model(**{name: beyond})


def test_the_limits_of_files_and_sweeps():
    assert not missing("book/rerunning.md", f"up to {spec.MAX_RUNS:,}")
    assert not missing(
        "book/data_formats.md",
        f"{checks.MAX_BYTES / 1e9:g} GB for a binary file",
        f"{text.MAX_BYTES / 1e6:g} MB for text",
        f"{planes.MAX_SIDE:,} pixels",
    )


def test_nbvals_tolerances():
    direct, fitted = nbval_numbers.DIRECT, nbval_numbers.FITTED
    assert not missing(
        "book/developing.md",
        f"{direct.relative:.2%} of itself, plus $10^{{{np.log10(direct.round_off):g}}}$",
        f"{fitted.relative:.0%} of itself, plus {100 * fitted.of_the_law:g} of a percentage point",
        rf"\min({fitted.of_the_law:g}, \lvert x\rvert) + 10^{{{np.log10(fitted.round_off):g}}}$",
        f"with {nbval_numbers.ILL_CONDITIONED.relative:.0%} in place of {fitted.relative:.0%}",
    )


def test_65_nodes_are_too_few_for_the_sensing_radius():
    with pytest.warns(UserWarning, match="radius"):
        ml.simulate(ADHESIVE, ml.bump_law(), 0.1, 65)


def test_the_size_of_an_exported_law(tikhonov_fit, tmp_path):
    tikhonov_fit.export_law(tmp_path / "law.csv")
    states = len((tmp_path / "law.csv").read_text().splitlines()) - 1
    assert not missing("book/data_formats.md", f"{states**0.5:g}² states")
