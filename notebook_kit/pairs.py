"""Keeping a notebook and its script alike, without losing an edit to either.

File dates cannot tell which was edited: git sets them anew, and saving outputs changes them too. So a notebook's
metadata holds a digest of what the two said when they last agreed. The one that still says so takes the other's text.
"""

import os
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from jupytext.combine import combine_inputs_with_outputs
from jupytext.config import load_jupytext_config
from nbformat import NotebookNode

from mutation_lib.files import atomic

from .execution import read
from .fingerprints import digest

AGREED = "last_synced"
CELL_METADATA = ("tags", "alt", "figure")  # what notebooks/jupytext.toml has a script keep
FILTERS = ("cell_metadata_filter", "notebook_metadata_filter")
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
CONFLICT = """\
{script} and its notebook differ, and either may hold an edit. To compare them, run
    jupytext --diff --diff-format py:percent {script} {notebook}
Then keep the script, or the notebook:
    jupytext --to ipynb --update {script}
    jupytext --to py:percent {notebook}"""


def inputs(node: NotebookNode) -> list[Any]:
    """What an author writes, and both files of a pair hold."""
    cells = [(cell.cell_type, cell.source, *map(cell.metadata.get, CELL_METADATA)) for cell in node.cells]
    needs = node.metadata.get("book", {})
    return [cells, sorted(needs.items()) if isinstance(needs, dict) else needs]


def write(node: NotebookNode, notebook: Path) -> None:
    """Write a notebook, and date its script after it, or JupyterLab would refuse to open the pair."""
    with atomic(notebook) as temporary:
        nbformat.write(node, temporary)
    if notebook.with_suffix(".py").exists():
        notebook.with_suffix(".py").touch()


def _agree(node: NotebookNode, notebook: Path) -> None:
    config = load_jupytext_config(str(notebook))
    # JupyterLab compares a pair through the notebook's own copy of these filters.
    node.metadata["jupytext"] = {name: getattr(config, name) for name in FILTERS}
    node.metadata[AGREED] = digest(inputs(node))
    write(node, notebook)


def _write_script(node: NotebookNode, script: Path) -> None:
    text = jupytext.writes(node, "py:percent", config=load_jupytext_config(str(script)))
    with atomic(script) as temporary:
        temporary.write_text(text, "utf-8", newline="\n")


def _read_script(script: Path) -> NotebookNode:
    node = jupytext.read(script, fmt="py:percent", config=load_jupytext_config(str(script)))
    node.metadata.setdefault("kernelspec", KERNEL)
    return node


def sync(notebook: Path) -> Path | None:
    """Bring the file that was not edited, or is missing, into line with the other, and return it."""
    script = notebook.with_suffix(".py")
    if not notebook.exists():
        _agree(_read_script(script), notebook)
        return notebook
    stored = read(notebook)
    written = _read_script(script) if script.exists() else None
    agreed = stored.metadata.get(AGREED)
    notebook_edited = digest(inputs(stored)) != agreed

    if written is None or (notebook_edited and digest(inputs(written)) == agreed):
        _write_script(stored, script)
        _agree(stored, notebook)
        return script
    if inputs(written) == inputs(stored):
        if notebook_edited:  # as after a save in JupyterLab, which writes both
            _agree(stored, notebook)
        return None
    if notebook_edited:
        raise ValueError(CONFLICT.format(script=os.path.relpath(script), notebook=os.path.relpath(notebook)))
    stored.metadata.pop("book", None)  # or a script that has lost its header would inherit the old one
    _agree(combine_inputs_with_outputs(written, stored), notebook)
    return notebook
