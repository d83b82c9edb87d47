"""JupyterLab in Chromium, as a new reader meets it."""

import json
import os
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from notebook_kit import execution, pairs

from ..commands import copy_project, until

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A server with a fresh profile, so that it trusts no notebook, on a copy of the project."""
    folder = tmp_path_factory.mktemp("lab")
    clone, runtime = copy_project(folder / "clone"), folder / "runtime"
    env = os.environ | {f"JUPYTER_{name}_DIR": str(folder / name.lower()) for name in ("RUNTIME", "CONFIG", "DATA")}
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", *offline]
    options += ["--config", "notebooks/jupyter_server_config.json"]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=clone, env=env) as process:
        try:
            until(lambda: list(runtime.glob("jpserver-*-open.html")))  # written after the server's details
            yield clone, json.loads(next(runtime.glob("jpserver-*.json")).read_text())
        finally:
            process.terminate()


@pytest.fixture
def lab(server, browser):
    """The server's folder, and a function that opens one of its notebooks, alone."""
    (clone, details), page = server, browser.new_page()
    page.set_default_timeout(120_000)

    def opened(name, height=6000):  # tall, as Lab draws only the cells in view
        page.set_viewport_size({"width": 1280, "height": height})
        page.goto(f"{details['url']}lab/tree/notebooks/{name}.ipynb?reset&token={details['token']}")
        page.get_by_text("| Idle").wait_for()
        return page

    yield clone, opened
    page.close()


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()


def test_opening_and_saving_a_notebook_changes_no_file(lab):
    clone, opened = lab
    notebook = clone / "notebooks/fig1_schematic.ipynb"
    before, date = notebook.read_bytes(), notebook.stat().st_mtime_ns
    opened("fig1_schematic").keyboard.press("Control+s")
    until(lambda: notebook.stat().st_mtime_ns > date and notebook.stat().st_size)
    assert notebook.read_bytes() == before


@pytest.mark.parametrize(
    ("section", "heading"),
    [("the-short-run-and-the-long-run", "The short run"), ("where-the-data-inform-the-law", "Where the data inform")],
)
def test_a_link_opens_its_section(lab, section, heading):
    page = lab[1]("time_explorer", height=900)
    for _ in range(2 if "data" in section else 1):  # Lab finds a notebook's section only once that notebook is open
        page.locator(f"a[href$='#{section}']").first.dispatch_event("click")
        page.locator("h2:visible", has_text=heading).wait_for()
    expect(page.locator("h2:visible", has_text=heading)).to_be_in_viewport(timeout=30_000)


def test_an_untrusted_notebook_shows_a_picture_in_place_of_its_sliders(lab):
    page = lab[1]("time_explorer")
    expect(page.get_by_text("The sliders need a script")).to_be_visible()
    expect(page.locator(".jp-RenderedImage img")).to_be_visible()


def test_two_sets_of_sliders_are_independent_and_keep_the_arrow_keys(lab):
    clone, opened = lab
    stored = execution.read(clone / "notebooks/time_explorer.ipynb")
    outputs = (output for cell in execution.code_cells(stored) for output in cell.outputs)
    html = next(output.data["text/html"] for output in outputs if "sliders" in output.data.get("text/plain", ""))
    (clone / "notebooks/sliders.html").write_text(html, "utf-8")
    cells = [new_code_cell("from IPython.display import HTML\nHTML(filename='sliders.html')") for _ in range(2)]
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": pairs.KERNEL}), clone / "notebooks/two.ipynb")
    run_all(page := opened("two"))
    page.locator(".jp-InputPrompt", has_text="[2]").wait_for()  # the cells may end before their [*] is seen
    first, second = (page.locator(".sliders").nth(k).locator("[name=time]") for k in range(2))
    second.focus()
    for key in ("ArrowRight", "ArrowUp", "ArrowUp", "ArrowLeft"):
        page.keyboard.press(key)
    assert (first.input_value(), second.input_value()) == ("0", "2")
    assert len(set(page.locator(".sliders [role=status]").all_text_contents())) == 2


def test_edit_run_all_and_save(lab):
    clone, opened = lab
    notebook = clone / "notebooks/forward_local.ipynb"
    before, page = execution.results(notebook)["mass_c2"], opened("forward_local")

    page.locator(".cm-line", has_text="T: float = 15.0").first.click()
    for key in ("End", "Shift+Home"):
        page.keyboard.press(key)
    page.keyboard.insert_text("T: float = 12.0  # time of the snapshot")
    run_all(page)
    waiting = page.locator(".jp-InputPrompt", has_text="*").first
    waiting.wait_for()
    waiting.wait_for(state="detached")
    page.keyboard.press("Control+s")

    until(lambda: "T: float = 12.0" in (text := notebook.read_text("utf-8")) and text.endswith("}\n"))
    assert 0 < execution.results(notebook)["mass_c2"] < before  # the mutants have had less time
    assert "T: float = 12.0" in pairs.sync(notebook).read_text("utf-8")  # the build carries the edit to the script
