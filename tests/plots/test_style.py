"""Figures in a notebook."""

import subprocess
import sys

from IPython.core.formatters import DisplayFormatter

from notebook_kit import pictures


def test_a_figure_displays_as_the_same_png_every_time():
    first, second = (DisplayFormatter().format(pictures.proliferation())[0]["image/png"] for _ in range(2))
    assert first == second
    png = pictures.proliferation()._repr_png_()
    assert png.startswith(b"\x89PNG")
    assert b"Matplotlib" not in png


def test_displaying_needs_no_pyplot():
    program = (
        "import sys; from notebook_kit import pictures; pictures.proliferation()._repr_png_();"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
