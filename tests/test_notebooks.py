import subprocess
import sys
from datetime import date
from pathlib import Path

import nbformat
import pytest
from mission_form import NO_FLYBY, MissionForm
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def output_kinds(notebook):
    return [[output.output_type for output in cell.get("outputs", [])] for cell in notebook.cells]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_gives_the_kinds_of_output_that_are_stored(path):
    stored, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    NotebookClient(fresh, timeout=240, coalesce_streams=True).execute(cwd=path.parent)
    assert output_kinds(fresh) == output_kinds(stored)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_small_with_a_picture_and_without_warnings(path):
    text = path.read_text("utf-8")
    assert len(text) < 500_000
    assert "image/png" in text
    assert '"stderr"' not in text


@pytest.fixture
def form():
    """Straight to Mars."""
    filled = MissionForm()
    filled.flybys[0].value, filled.margin.value = NO_FLYBY, 3
    filled.first_launch.value, filled.last_launch.value = date(2020, 1, 1), date(2021, 1, 1)
    return filled


def test_the_form_finds_trajectories_within_its_limits_and_shows_the_chosen_one(form):
    form.max_c3.value = "20"
    form.button.click()
    assert max(solution.c3_km2s2 for solution in form.result.solutions) <= 20 + 1e-6
    assert "2020-07-" in form.events.value
    best_picture, form.choice.value = bytes(form.picture.value), 1
    assert bytes(form.picture.value) != best_picture


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [("max_c3", "<b>", "&lt;b&gt;"), ("max_c3", "0.1", "max_c3_km2s2"), ("first_launch", None, "pick both")],
)
def test_the_form_answers_what_it_cannot_do_with_a_message_and_stays_usable(form, field, value, message):
    getattr(form, field).value = value
    form.button.click()
    assert message in form.message.value
    assert (form.button.disabled, form.findings.layout.display) == (False, "none")


def test_the_readme_script_draws_a_picture_of_the_committed_size(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "readme_picture.py", tmp_path / "new.png"], check=True)
    header = slice(24)  # the signature, width and height
    assert (tmp_path / "new.png").read_bytes()[header] == (ROOT / "docs" / "cassini.png").read_bytes()[header]
