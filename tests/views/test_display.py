import flown_result
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

import taylor


def shown(value):
    return DisplayFormatter().format(value)[0]


def test_a_case_a_result_and_a_trajectory_display_as_tables():
    result = flown_result.result()
    for value, cell in ((result.case, "Venus 6353.55"), (result, "158 + 256"), (result.best, "2015-05-13 12:00")):
        assert f"<td>{cell}</td>" in shown(value)["text/html"]
        assert len(shown(value)["text/plain"]) < 2000


def test_a_series_displays_as_a_formula():
    (x,) = taylor.variables(1, order=2)
    assert shown(1 + x * x)["text/latex"] == r"$1 + x^{2} + \mathcal{O}(3)$"


def test_a_title_displays_as_text():
    assert "&lt;/script&gt;&lt;b&gt;$x^$" in shown(flown_result.result())["text/html"]


def test_a_result_without_solutions_says_so():
    assert "No trajectory was found" in shown(flown_result.out_of_time())["text/html"]


def test_pandas_takes_solutions_and_cells_as_they_are():
    result = flown_result.result()
    best = pd.DataFrame(result.solution_array).iloc[0]
    assert (best["rank"], best["launch"], best["dv_kms"]) == (1, pd.Timestamp("2015-05-13 12:00"), result.best.dv_kms)
    assert best["leg2_days"] == pytest.approx(255.6)
    assert list(pd.DataFrame(result.cells[0])["lower_bound_kms"]) == [8.5, 9.3]


def test_no_solutions_make_an_empty_array_with_the_same_fields():
    empty = flown_result.out_of_time().solution_array
    assert (len(empty), empty.dtype) == (0, flown_result.result().solution_array.dtype)
