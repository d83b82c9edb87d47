"""The book's Sphinx extension. It executes nothing, and writes only into the build's folder.

It gives a notebook's pictures their alt text, lets any page include one as figures/NAME.png, and heads each
notebook with its download and command.
"""

import json
import os
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ExtensionError

from . import execution
from .figures import Picture, pictures
from .fingerprints import digest
from .provenance import Provenance

OUTPUTS = "BOOK_OUTPUTS"  # this environment variable may name a folder of fresh runs, to show for the stored ones
FIGURE = re.compile(r"(?:\.\./|/)?figures/([^/]+\.png)")
BEFORE_COLLECTORS = 400  # Sphinx looks for a page's images at priority 500

RERUN = """\
:::{{admonition}} Run it yourself
:class: tip
{{download}}`Download this notebook <{name}>`, or run it from the project's folder. Add `-p NAME VALUE` to change
a parameter.

```bash
papermill notebooks/{name} out.ipynb
```
:::"""


def _load(path: Path) -> NotebookNode:
    fresh = os.environ.get(OUTPUTS)
    return execution.with_outputs(path, Path(fresh, path.name)) if fresh else execution.read(path)


def _notebooks(app: Sphinx) -> dict[Path, NotebookNode]:
    """The notebooks in the table of contents."""
    paths = (Path(app.srcdir, f"{name.removesuffix('.ipynb')}.ipynb") for name in app.config.external_site_map)
    return {path: _load(path) for path in paths if path.exists()}


def _figures(app: Sphinx) -> Path:
    return Path(app.outdir).parent / "figures"


def gather(app: Sphinx, config: Config) -> None:
    """Write every picture to the build's folder, before any page asks for it."""
    notebooks, files = _notebooks(app), dict[Path, bytes]()
    # Sphinx cannot tell which chapters quote a notebook, so a change of outputs has it read them all again.
    config.notebook_outputs = digest([cell.get("outputs") for node in notebooks.values() for cell in node.cells])
    for path, node in notebooks.items():
        for picture in pictures(node, path.stem):
            file = _figures(app) / f"{picture.name}.png"
            if file in files:
                raise ExtensionError(f"{path.name}: another figure is already named {picture.name}")
            files[file] = picture.png
    _figures(app).mkdir(parents=True, exist_ok=True)
    for stale in set(_figures(app).glob("*.png")) - files.keys():
        stale.unlink()
    for file, png in files.items():
        if not file.exists() or file.read_bytes() != png:  # a new date would have its pages read again
            file.write_bytes(png)


def _as_markdown(picture: Picture) -> str:
    """Markdown is the one kind of output that can give each image its own alt text."""
    options = [f":alt: {json.dumps(picture.alt, ensure_ascii=False)}"]
    if width := picture.output.metadata.get("image/png", {}).get("width"):
        options.append(f":width: {width}px")
    return "\n".join([f"```{{image}} /figures/{picture.name}.png", *options, "```"])


def _contents(cell: NotebookNode) -> str:
    if "parameters" in execution.tags(cell):
        return "parameters"
    return "imports" if cell.source.startswith(("# Needs", "import ", "from ")) else "code"


def dress(app: Sphinx, docname: str, source: list[str]) -> None:
    """Turn a notebook into its page."""
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    node = _load(path)
    for picture in pictures(node, path.stem):
        picture.output.data = {"text/markdown": _as_markdown(picture)}
    for cell in execution.code_cells(node):
        prompts = {"code_prompt_show": f"Show the {_contents(cell)}", "code_prompt_hide": f"Hide the {_contents(cell)}"}
        cell.metadata["mystnb"] = prompts | cell.metadata.get("mystnb", {})
    if path.parent.name == "notebooks":
        node.cells.insert(1, new_markdown_cell(RERUN.format(name=path.name)))
    source[0] = nbformat.writes(node)


def find_figures(app: Sphinx, doctree: nodes.document) -> None:
    """Point each figures/NAME.png at the build's folder."""
    folder = Path(os.path.relpath(_figures(app), app.srcdir)).as_posix()
    for image in doctree.findall(nodes.image):
        if match := FIGURE.fullmatch(image["uri"]):
            image["uri"] = f"/{folder}/{match[1]}"


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("notebook_outputs", "", rebuild="env")
    app.add_directive("provenance", Provenance)
    app.connect("config-inited", gather, priority=950)  # the table of contents is read at 900
    app.connect("source-read", dress)
    app.connect("doctree-read", find_figures, priority=BEFORE_COLLECTORS)
    return {"parallel_read_safe": True}
