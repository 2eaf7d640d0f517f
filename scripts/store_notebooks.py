"""Runs the notebooks and stores their outputs in them: python scripts/store_notebooks.py [NOTEBOOK ...]"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from gasp.mission.files import write_text

FOLDER = Path(__file__).parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"


def store(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, record_timing=False).execute(cwd=path.parent)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output):
        if WIDGET in output.data:  # it lives only as long as its kernel
            output.data = {"text/plain": "Run the notebook to use the controls here."}
    notebook.metadata.pop("widgets", None)
    notebook.metadata.language_info = {"name": "python"}
    write_text(path, [nbformat.writes(notebook), "\n"])


if __name__ == "__main__":
    for chosen in [*map(Path, sys.argv[1:])] or sorted(FOLDER.glob("*.ipynb")):
        store(chosen)
