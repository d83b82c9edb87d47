"""The common style of all figures: Okabe and Ito's colours, and perceptually uniform maps, on white."""

import io
import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageChops

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
MARKERS = "os^Dv<"
DASHES = ("-", "--", "-.", ":")
DENSITY, SIGNED = "viridis", "RdBu_r"
SYMBOLS = ("$c_1$", "$c_2$", "$v$")
FIELD_NAMES = ("primary cells $c_1$", "mutated cells $c_2$", "ECM $v$")
TRUE_LINE: dict[str, Any] = {"color": "k", "linestyle": "--", "linewidth": 1.2, "zorder": 3, "label": "true law"}
FIT_LINE: dict[str, Any] = {"color": BLUE, "linewidth": 2.4, "label": "fit"}
INTERVAL: dict[str, Any] = {"color": BLUE, "alpha": 0.25, "linewidth": 0, "label": "95% interval"}
STAR: dict[str, Any] = {"marker": "*", "markersize": 14, "color": "k", "markeredgecolor": "w", "linestyle": ""}
CONTOUR_GREY = "0.6"
HEADING: dict[str, Any] = {"fontsize": 10.5, "fontweight": "bold"}
WIDTH = 7.5  # inches: the book's column
NARROW = 5.2  # inches: shrunk to a phone's column, a figure of this width keeps its 10-point labels over 9 pixels high
PIXEL_RATIO = 2  # pixels drawn for each one shown, as a laptop's screen needs
PALETTE_ERROR = 8  # of 255 levels: a palette that moves a colour by more, as with two colour maps, shows bands
COLOUR_STEP = 5  # of 255 levels: rounding to this halves a full-colour file, and keeps white white
OFF_SCALE = 1.2  # a surface that passes its colour scale by this factor has its peak named in the title


def png(figure: Figure) -> bytes:
    """Return a figure as a sharp but small PNG. It names no software, so that reruns give the same bytes."""
    drawn, packed = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png", dpi=PIXEL_RATIO * figure.dpi, pil_kwargs={"compress_level": 0})
    exact = Image.open(drawn).convert("RGB")
    image = exact.quantize(method=Image.Quantize.MAXCOVERAGE)
    if np.array(ImageChops.difference(exact, image.convert("RGB"))).max() > PALETTE_ERROR:
        image = exact.point(lambda level: COLOUR_STEP * round(level / COLOUR_STEP))
    image.save(packed, "png")
    return packed.getvalue()


def bundle(figure: Figure) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Return a figure as a notebook's output: its PNG, and the width at which to show it."""
    return {"image/png": png(figure)}, {"image/png": {"width": round(figure.bbox.width)}}


class Picture(Figure):
    """A Matplotlib figure that a notebook displays without pyplot."""

    def _repr_png_(self) -> bytes:
        return png(self)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, bytes], dict[str, Any]]:
        return bundle(self)


def blank(height: float, width: float = WIDTH) -> Picture:
    """Return a figure, by default as wide as the page. It is opaque, so that it reads in a dark theme."""
    return Picture((width, height), dpi=110, facecolor="white", layout="constrained")


def canvas(rows: int, columns: int, height: float, width: float = WIDTH, **options: Any) -> tuple[Figure, Any]:
    """Return a `blank` figure, and its 2-D array of axes."""
    figure = blank(height, width)
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panels(count: int, columns: int = 0) -> tuple[Figure, list[Any]]:
    """Return a figure with so many panels, by default in rows of two or three."""
    columns = columns or (3 if count in (3, 5, 6) else min(count, 2))
    rows = math.ceil(count / columns)
    row_height = 2.7 if count > 1 else 3.6
    figure, axes = canvas(rows, columns, 0.4 + rows * row_height)
    for unused in axes.flat[count:]:
        unused.remove()
    return figure, list(axes.flat[:count])


def parts(figure: Figure, rows: int, columns: int, **options: Any) -> list[Any]:
    """Divide a figure into subfigures, each with a layout of its own."""
    return list(figure.subfigures(rows, columns, squeeze=False, **options).flat)


def marks(axes: list[Any]) -> list[Any]:
    """Return one of each kind of labelled mark, for a legend."""
    return list({mark.get_label(): mark for ax in axes for mark in ax.get_legend_handles_labels()[0]}.values())


def legend_below(figure: Figure, handles: list[Any], columns: int = 0) -> None:
    """Put one legend under all the panels, by default in one row if it fits."""
    columns = columns or (len(handles) if len(handles) <= 5 else 3)
    size = 10 if figure.get_figwidth() <= NARROW else 9
    figure.legend(
        handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=size, columnspacing=1
    )


def series(k: int) -> dict[str, Any]:
    """Return the colour and the marker of a plot's k-th line."""
    return {"color": COLOURS[k % len(COLOURS)], "marker": MARKERS[k % len(MARKERS)]}


def dashes(k: int) -> Any:
    """Return the style of a plot's k-th line."""
    return DASHES[k % len(DASHES)]


def short(alpha: float) -> str:
    """Write α as 1e-05 or 2.5e-03."""
    return np.format_float_scientific(alpha, 3, trim="-")


def rough(value: float) -> str:
    """Write a value to two digits, as 0.053 or 630."""
    return f"{float(f'{value:.2g}'):g}"


def percent(share: float) -> str:
    """Write an error as 0.3% or 65%."""
    return f"{share:.1%}" if share < 0.1 else f"{share:.0%}"


def fit_title(name: str, alpha: float | None) -> str:
    """Name a fit, with its α if it has one."""
    return f"{name}, α = {short(alpha)}" if alpha else name


def peak_note(peak: float, top: float) -> str:
    """Return a second line for the title of a surface that is off its colour scale."""
    return f"\n(peak {peak:.2g}, off the scale)" if peak > OFF_SCALE * top else ""
