"""The source of the API reference."""

import re

import mutation_lib as ml

from .commands import ROOT


def test_every_public_name_is_on_the_page():
    page = (ROOT / "book/api.md").read_text("utf-8")
    listed = re.findall(r"^\.\. (?:autoclass|autofunction|function|data):: (\w+)", page, re.MULTILINE)
    assert set(ml.__all__) - set(listed) == set()
