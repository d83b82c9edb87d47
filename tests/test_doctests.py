"""The examples in the library's docstrings run as they stand: in an empty folder, with nothing imported for them."""

import doctest
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest

import mutation_lib

MODULES = ["mutation_lib", *(found.name for found in pkgutil.walk_packages(mutation_lib.__path__, "mutation_lib."))]
FOUND = (each for name in MODULES for each in doctest.DocTestFinder().find(import_module(name)))
DOCTESTS = {each.name: each for each in FOUND if each.examples}


def failures(test):
    test.globs = {}
    return (
        doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        .run(test)
        .failed
    )


@pytest.mark.parametrize("name", DOCTESTS)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert failures(DOCTESTS[name]) == 0


def test_no_example_is_overlooked():
    source = "\n".join(path.read_text("utf-8") for path in Path(mutation_lib.__file__).parent.rglob("*.py"))
    prompts = sum(line.lstrip().startswith(">>> ") for line in source.splitlines())
    assert sum(len(each.examples) for each in DOCTESTS.values()) == prompts


@pytest.mark.parametrize(("text", "failed"), [(">>> 1 + 1\n2", 0), (">>> 1 + 1\n3", 1), (">>> _ = ml.Model()", 1)])
def test_a_wrong_result_or_a_missing_import_fails(text, failed):
    assert failures(doctest.DocTestParser().get_doctest(text, {"ml": mutation_lib}, "example", None, 0)) == failed
