"""Files as released versions wrote them. Add one for each new format, and never change those that are here."""

import json
from pathlib import Path

import pytest

from gasp import load_result, save_result

SAVED = sorted((Path(__file__).parent / "saved").glob("result-*.json"))


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_saved_result_opens_whole(path, tmp_path):
    result = load_result(path)
    save_result(result, tmp_path / "again.json")
    old, new = (json.loads(each.read_text()) for each in (path, tmp_path / "again.json"))
    assert {key: new[key] for key in old if key != "cells"} == {key: old[key] for key in old if key != "cells"}
    assert [len(cells) > 0 for cells in result.cells] == [True] * len(old["cells"])
