import json
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
import sample_result

from gasp import InputError, NoTrajectoryError, load_result, make_case, save_cells, save_result
from gasp.mission.result import Round

NOTHING_FOUND = {
    "solutions": (),
    "complete": False,
    "threshold_kms": inf,
    "cells": (sample_result.random_cells(0), sample_result.random_cells(2)),
    "rounds": (Round((0, 2), (0.0, 1.0), inf, None),),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


def strict_json(path):
    return json.loads(path.read_text(), parse_constant=pytest.fail)


@pytest.mark.parametrize(
    "changes",
    [{}, NOTHING_FOUND, {"solutions": (replace(sample_result.trajectory(), broken_limits=("Too fast.",)),)}],
)
def test_a_saved_result_is_strict_json_and_loads_whole(path, changes):
    saved = sample_result.result(**changes)
    save_result(saved, path)
    assert strict_json(path)["format"] == "gasp-result/1"
    loaded = load_result(path)
    assert vars(loaded) | {"cells": None} == vars(saved) | {"cells": None}
    assert loaded.case.reference == saved.case.reference
    assert [cells.tolist() for cells in loaded.cells] == [cells.tolist() for cells in saved.cells]


def test_the_result_file_has_the_documented_keys(path):
    save_result(sample_result.result(), path)
    keys = strict_json(path)
    best = keys["solutions"][0]
    launch, flyby, arrival = best["events"]
    assert make_case(keys["case"]) == sample_result.result().case
    assert (best["dv_kms"], best["days"]) == (7.25, 400)
    assert (launch["date"], launch["v_in_kms"], arrival["v_out_kms"]) == ("2015-05-13T12:00:00", None, None)
    assert flyby.keys() - launch.keys() == {"periapsis_km"}


def test_a_result_without_solutions_says_why_it_has_no_best():
    with pytest.raises(NoTrajectoryError, match="budget ended"):
        _ = sample_result.result(**NOTHING_FOUND).best


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: "[]", "not a GASP result"),
        (lambda text: text.replace("gasp-result/1", "gasp-cells/1"), "not a GASP result"),
        (lambda text: text.replace("gasp-result/1", "gasp-result/2"), "upgrade GASP"),
        (lambda text: text.replace('"solutions"', '"answers"'), "damaged .it has no 'solutions'"),
        (lambda text: text.replace('"complete": true', '"complete": "no"'), "damaged"),
        (lambda text: text.replace('"mjd2000": 5611.5', '"mjd2000": NaN'), "damaged"),
        (lambda text: text[:-30] + text[-26:], "damaged"),
    ],
)
def test_a_damaged_result_is_refused_with_the_reason(path, damage, message):
    save_result(sample_result.result(), path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=message):
        load_result(path)


def test_a_missing_result_is_refused_with_its_name(path):
    with pytest.raises(InputError, match=r"saved\.json: no such file"):
        load_result(path)


def test_cells_are_rounded_outward_and_only_just(path):
    cells = sample_result.random_cells(50_000)
    save_cells(sample_result.result(cells=(cells, cells[:0])), path)
    keys = strict_json(path)
    assert (keys["format"], keys["threshold_kms"], keys["legs"][1]) == ("gasp-cells/1", 7.75, [])
    outward = (np.array(keys["legs"][0]) - cells.view(float).reshape(-1, 7)) * [-1, 1, -1, 1, -1, 1, -1]
    assert 0 <= outward.min() <= outward.max() < 1.1e-6


def test_a_missing_bound_is_written_as_zero_and_a_missing_threshold_as_null(path):
    cells = sample_result.random_cells(2)
    cells["lower_bound_kms"] = nan, -inf
    save_cells(sample_result.result(cells=(cells,), threshold_kms=inf), path)
    keys = strict_json(path)
    assert keys["threshold_kms"] is None
    assert [cell[-1] for cell in keys["legs"][0]] == [0, 0]
