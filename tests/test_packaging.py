"""What a user installs, and the examples that they copy."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import mutation_lib as ml

ROOT = Path(__file__).parent.parent


def example(page):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    return code


def test_environment_is_in_step_with_pyproject_and_the_pins():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = [
        re.match(r"[\w-]+", line)[0] for line in project["dependencies"] + project["optional-dependencies"]["book"]
    ]
    pins = {line.split("==")[0]: line for line in (ROOT / "constraints.txt").read_text().lower().splitlines()}
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert listed == [pins[name] for name in sorted(needed)] + ["-e ."]


def test_the_citation_has_the_packages_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == ml.__version__


def test_the_api_page_is_complete():
    assert set(ml.__all__) - set(re.findall(r"(?::: |ml\.)(\w+)", (ROOT / "book/api.md").read_text())) == {
        "__version__"
    }


@pytest.mark.parametrize("page", ["README.md", "book/bayes.md", "book/rerunning.md", "book/saved_fits.md"])
def test_the_manuals_examples_recover_the_bump(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(example(page), names := {})
    assert names["fit"].law(0.1, 0.85) == pytest.approx(0.03 * ml.bump(0.85), rel=0.05)


@pytest.mark.install
def test_a_wheel_and_a_git_url_run_the_readme(tmp_path):
    def run(*words):
        done = subprocess.run(list(map(str, words)), cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    python = tmp_path / "env/bin/python"
    run("git", "clone", "-q", ROOT, "clone")
    run(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", "clone")
    shutil.rmtree(tmp_path / "clone")
    run(sys.executable, "-m", "venv", "env")
    for source in (next((tmp_path / "dist").glob("*.whl")), f"git+{ROOT.as_uri()}"):
        run(python, "-m", "pip", "install", "-q", "-c", ROOT / "constraints.txt", source)
        alpha, error, place = run(python, "-c", example("README.md") + "print(ml.__file__)").split(maxsplit=2)
        assert float(alpha) > 0
        assert float(error) < 0.15
        assert place.startswith(str(tmp_path))
        run(python, "-m", "pip", "uninstall", "-qy", "mutation-lib")
