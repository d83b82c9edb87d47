"""A Sphinx extension that keeps docstrings and signatures whole on the API page."""

from typing import Any

from sphinx.application import Sphinx

BEFORE_NAPOLEON = 400  # which reads docstrings at priority 500


def keep_whole(app: Sphinx, kind: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    """Napoleon takes whatever precedes a property's first colon for its type, so give it an empty one."""
    if kind == "property" and lines:
        lines[0] = f": {lines[0]}"


def show_defaults(
    app: Sphinx, kind: str, name: str, thing: object, options: object, signature: str | None, returns: str | None
) -> tuple[str | None, str | None]:
    """A dataclass prints a default from a factory as <factory>, which Sphinx cannot parse. Model's are empty dicts."""
    return signature and signature.replace("<factory>", "{}"), returns


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", keep_whole, priority=BEFORE_NAPOLEON)
    app.connect("autodoc-process-signature", show_defaults)
    return {"parallel_read_safe": True}
