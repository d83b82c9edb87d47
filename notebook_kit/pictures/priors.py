"""Pictures of the prior on the rate per cell, in case (ii), and of how the data choose among priors."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mutation_lib.checks import Array
from mutation_lib.fitting.constants import Z_95
from mutation_lib.plots.style import BLUE, COLOURS, FIT_LINE, TRUE_LINE, blank, canvas, legend_below

V_LABEL, RATE_LABEL = "ECM density $v$", "rate per cell $r$"
LINEAR_RANGE = 10  # of the log evidence: a stiff prior loses thousands, which would flatten the peak
MEAN_LINE: dict[str, Any] = FIT_LINE | {"label": "posterior mean"}
BAND: dict[str, Any] = {"alpha": 0.2, "linewidth": 0}


def prior_draws(v: Array, draws: dict[tuple[float, float], Array]) -> Figure:
    """Show rates drawn from priors, keyed by (size, length) with a column for each draw: a row for each size."""
    sizes, lengths = (sorted(set(scale)) for scale in zip(*draws, strict=True))
    figure, axes = canvas(len(sizes), len(lengths), 0.6 + 2 * len(sizes), sharex=True, sharey=True)
    for (size, length), rates in draws.items():
        ax = axes[sizes.index(size), lengths.index(length)]
        band = ax.axhspan(-Z_95 * size, Z_95 * size, color="0.5", **BAND, label="holds 95% of draws at each $v$")
        ax.set_prop_cycle(color=COLOURS)
        ax.plot(v, rates, linewidth=1.3)
        ax.axhline(0, color="k", linewidth=0.6)
        ax.set(xlabel=V_LABEL, ylabel=RATE_LABEL, xlim=(v[0], v[-1]), xticks=np.linspace(v[0], v[-1], 3))
        ax.set_title(f"size {size:g}, length {length:g}", fontsize=10)
        ax.label_outer()
    legend_below(figure, [band])
    return figure


def evidence_curve(evidence: pd.Series, v: Array, rates: dict[float, tuple[Array, Array]], true: Array) -> Figure:
    """Show the log evidence by length, and the posterior at the shortest, the likeliest and the longest.

    `rates` holds the posterior's mean and standard deviation at each v, by length.
    """
    lengths = evidence.index
    marked = {"shortest": lengths.min(), "most probable": evidence.idxmax(), "longest": lengths.max()}
    figure = blank(5.4)
    axes = figure.subplot_mosaic([["curve"] * len(marked), list(marked)])
    curve = axes["curve"]
    curve.semilogx(evidence - evidence.max(), color=BLUE, marker=".")
    curve.set(xlabel="correlation length", ylabel="log evidence − its maximum")
    curve.set_yscale("symlog", linthresh=LINEAR_RANGE, linscale=1.5)
    curve.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
    curve.set_title(f"the scale is linear down to −{LINEAR_RANGE}, and logarithmic below", fontsize=10)
    curve.margins(y=0.1)
    curve.set_xticks(lengths, [f"{length:g}" for length in lengths])
    curve.minorticks_off()
    curve.grid(alpha=0.3)
    for name, length in marked.items():
        ax, (mean, deviation) = axes[name], rates[length]
        curve.plot(length, evidence[length] - evidence.max(), "ko", markersize=11, fillstyle="none")
        ax.plot(v, true, **TRUE_LINE)
        ax.plot(v, mean, **MEAN_LINE)
        ax.fill_between(v, mean - Z_95 * deviation, mean + Z_95 * deviation, color=BLUE, **BAND, label="95% interval")
        ax.set(xlabel=V_LABEL, xlim=(v[0], v[-1]))
        ax.set_title(f"{name} length, {length:g}", fontsize=10)
    first, *others = (axes[name] for name in marked)
    first.set_ylabel(RATE_LABEL)
    for ax in others:
        ax.sharey(first)
        ax.tick_params(labelleft=False)
    first.autoscale(axis="y")
    legend_below(figure, first.get_legend_handles_labels()[0])
    return figure
