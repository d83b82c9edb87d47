"""Charts of tables."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from .style import COLOURS, MARKERS, canvas


def curves(panels: dict[str, pd.DataFrame], log_x: bool = True) -> Figure:
    """Plot each table's columns against its index, on a log scale. The keys name the vertical axes."""
    figure, (axes,) = canvas(1, len(panels), 3.3)
    for ax, (name, table) in zip(axes, panels.items(), strict=True):
        for k, column in enumerate(table):
            ax.plot(table[column], color=COLOURS[k % 6], marker=MARKERS[k % 6], markersize=4, label=column)
        ax.set(xlabel=table.index.name, ylabel=name, xscale="log" if log_x else "linear", yscale="log")
        if log_x and len(table) < 6:
            ax.set_xticks(table.index, [f"{x:.3g}" for x in table.index])
            ax.xaxis.set_minor_formatter(NullFormatter())
        if not log_x:
            ax.locator_params("x", integer=True)
        ax.grid(alpha=0.3)
        ax.legend(fontsize=9)
    return figure


def ranking(table: pd.DataFrame, name: str) -> Figure:
    """Plot each row of a table on a line of its own, with a mark for each column, on a log scale."""
    figure, ((ax,),) = canvas(1, 1, 1.3 + 0.28 * len(table))
    for k, column in enumerate(table):
        style = {"color": COLOURS[k % 6], "marker": MARKERS[k % 6], "fillstyle": "none" if k else "full"}
        ax.plot(table[column], np.arange(len(table)), linestyle="", label=column, **style)
    ax.set(xscale="log", xlabel=name, yticks=range(len(table)), yticklabels=table.index, ylim=(len(table) - 0.5, -0.5))
    ax.xaxis.set_major_formatter(lambda x, _: f"{100 * x:g}%")
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def scorecard(card: pd.DataFrame, column: str) -> Figure:
    """Plot the worst value of one column of a scorecard, over noise levels and seeds, for each trial and method."""
    rows = card.assign(trial=card.design + ": " + card.law + " (" + card.case + ")")
    return ranking(rows.pivot_table(column, "trial", "method", "max", sort=False), f"worst {column}")
