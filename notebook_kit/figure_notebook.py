"""What the notebooks of Figures 2 to 5, 7 and 8 share: the choice of the leading run, captions and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mutation_lib import Model, Snapshot
from mutation_lib.plots.style import short

from . import pictures
from .notebook import Notebook
from .studies import Outcome, Reading, label, long_reading, short_reading
from .studies.readings import SETTINGS, in_order

UNKNOWN = {"i": "$Q = m(c_1)$", "ii": r"the factor $m(v)$ of $Q = \delta_0 c_1 m(v)$", "iii": "$Q = m(c_1, v)$"}
CURVES = (
    "The first panel shows the true law, and each other panel a reconstruction of {unknown} (blue) over the true law"
    " (dashed). A panel has its own vertical scale if its reconstruction far exceeds the true law. While the switch was"
    " open, the cells spent 95% of their time at the densities in the orange band."
)
SURFACES = (
    "(a) The true law, and (b) its reconstructions as {unknown}, over the accessible region. All panels have one"
    " colour scale, and values above its upper limit are yellow. While the switch was open, the cells spent 95% of"
    " their time in the states inside the orange outline. The tissue never reached the hatched states."
)
CUTS = (
    "The upper panels show the error of each reconstruction. For each $v$, the white path marks the mean $c_1$ of the"
    " cells at that ECM density. The lower panels show the laws along that path. Both scales are chosen for the states"
    " that the cells occupied, so large errors elsewhere are cut off."
)
ERRORS = (
    "The $L^2$ error covers the whole plotted region, and the cell-weighted error emphasises the states in which cells"
    " could mutate."
)


def _power(alpha: float) -> str:
    """Write α in LaTeX, as a power of ten."""
    factor, _, exponent = short(alpha).partition("e")
    power = f"10^{{{int(exponent)}}}"
    return power if factor == "1" else rf"{factor} \times {power}"


def _alphas(outcome: Outcome) -> str:
    alphas = [_power(fit.alpha) for fit in outcome.fits.values() if fit.alpha]
    if len(set(alphas)) == 1:
        return rf"The regularisation parameter is $\alpha = {alphas[0]}$."
    return rf"In order of the panels, the regularisation parameters are $\alpha = {', '.join(alphas)}$."


class FigureNotebook(Notebook):
    """The notebook of a figure that is computed in the short run, the long run or both. Its name is "fig4" or so."""

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        super().__init__(name, namespace)
        self._leading = ""

    def _explained(self, outcome: Outcome, explanation: str) -> str:
        """Explain a figure in full for the leading run, and refer to that explanation for the other."""
        is_other = self._leading not in ("", outcome.run.name)
        return f"The panels and marks are as for the {self._leading} run." if is_other else explanation

    def choose(
        self, names: Sequence[str], short: Reading, long: Reading, adds_noise: bool = False
    ) -> tuple[Reading, Reading | None]:
        """Return the leading run, and the other one if it is wanted. Say which leads, and what has no effect.

        `adds_noise` says that a later check draws noise of its own, and so uses the seed even with exact data.
        """
        released = short_reading(Model()).parameters | long_reading(Model()).parameters
        present = short.parameters | long.parameters
        self.given |= {name for name in released if present[name] != released[name]}  # as by an edit in JupyterLab
        run, *others = in_order(names, short, long, self.given)
        self._leading = run.name

        if "short" not in names:
            self.unused(short.parameters, "the short run is not among `readings`")
        if "long" not in names:
            overridden = [name for name in SETTINGS if f"short_{name}" in self.given]
            self.unused(overridden, "the same name with the prefix `short_` was set too, and takes precedence")
        if not any(self.parameters["noise_levels"]) and not adds_noise:
            self.unused(["seed"], "the reconstructions use exact data")
        self.say(f"The main figure shows the **{run.name} run**.")
        return run, others[0] if others else None

    def _settings(self, run: Reading) -> str:
        width = (
            rf"the true law has $\kappa = {run.kappa:g}$" if "kappa" in self.parameters else "the true law is linear"
        )
        switch = rf"$t_{{1,2}} = {run.model.t_12:g}$ and $t_s = {run.model.t_s:g}$"
        return f"The snapshot is taken at $T = {run.T:g}$, the switch has {switch}, and {width}."

    def show_snapshot(self, run: Reading, data: Mapping[float, Snapshot]) -> None:
        """Show the noisiest of the snapshots, which are given by their noise level."""
        noise = max(data)
        shown = f"The three fields ({label(noise)}), each on its own colour scale."
        caption = f"**The snapshot that will be inverted.** {shown} {self._settings(run)}"
        alt = "The measured primary cells, mutated cells and ECM over the whole tissue."
        self.show(pictures.snapshot(data[noise], run.model.L), "snapshot", alt, caption)

    def _show(self, outcome: Outcome, figure: Figure, name: str, alt: str, shown: str) -> None:
        caption = f"{shown} {self._settings(outcome.run)} {_alphas(outcome)}"
        self.show(figure, name, alt, caption)

    def show_laws(self, outcome: Outcome) -> None:
        """Show the true law and the fits in the paper's layout, as the picture fig4_short or the like."""
        run, case = outcome.run.name, next(iter(outcome.fits.values())).case
        panels = (SURFACES if case == "iii" else CURVES).format(unknown=UNKNOWN[case])
        shown = f"**Figure {self.name.removeprefix('fig')}, {run} run.** {self._explained(outcome, panels)}"
        alt = f"The true law and its reconstruction at each noise level, in the {run} run."
        self._show(outcome, pictures.paper_panels(outcome.labelled, outcome.truth), run, alt, shown)

    def show_cuts(self, outcome: Outcome) -> None:
        """Show the error maps of case (iii), and the laws along the middle of the cells' states."""
        run = outcome.run.name
        shown = f"**Errors and cuts, {run} run.** {self._explained(outcome, CUTS)}"
        alt = f"A map of each reconstruction's error in the {run} run, above a cut through it and the true law."
        self._show(outcome, pictures.along_band(outcome.labelled, outcome.truth), f"{run}_cuts", alt, shown)

    def show_headline(self, outcome: Outcome) -> None:
        """Show the tumour, the snapshot and the law of an outcome's only fit, as the picture fig3_headline."""
        (fit,) = outcome.fits.values()
        shown = "**Summary.** The tumour in its ECM, a close-up of the snapshot, and the reconstructed law."
        alt = "A small tumour in a rippled ECM, a noisy snapshot of it, and the reconstructed law over the true one."
        self._show(outcome, pictures.headline(fit, outcome.truth, outcome.run.title), "headline", alt, shown)

    def show_errors(self, outcome: Outcome) -> None:
        """Tabulate the errors, and record them as short_box_error_1 or, in the long run, box_error_caption_1."""
        self.table(outcome.errors.drop(columns="visited error"))
        if outcome.run.name == self._leading:
            self.say(ERRORS)
        self.record(**outcome.results("short_{}" if outcome.run.name == "short" else "{}_caption"))

    def show_checks(self, checks: Mapping[str, Outcome]) -> None:
        """Gather the errors of further fits, which are given by a name for what was changed, in one table."""
        if not checks:
            self.say("These checks belong to the long run, which is not among `readings`.")
            return
        table = pd.concat({name: each.errors for name, each in checks.items()})
        self.table(table[["α", "box error", "cell error", "visited error", "converged"]])
