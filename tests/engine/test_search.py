import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import gasp
from gasp.bench.random_cases import random_case
from gasp.bench.searches import findings
from gasp.bench.soundness import count_lost, sample_under_threshold
from gasp.bench.stochastic import restarts
from gasp.mission.catalog import plain_cases
from gasp.model.points import costs, point_of
from gasp.model.transcription import Transcription
from gasp.runtime import workers
from gasp.searches import rounds


@cache
def searched(name):
    return gasp.search(gasp.load_case(name))


@pytest.mark.parametrize("name", plain_cases())
def test_each_canned_case_reaches_its_best_known_cost_without_its_name_or_reference(name):
    case = gasp.load_case(name)
    result = gasp.search(replace(case, title="", reference={}), margin_kms=0)
    assert result.best.dv_kms <= case.reference["best_known_dv_kms"] + 1e-5
    assert result.best.dv_kms - 0.02 < result.lower_bound_kms <= result.best.dv_kms
    assert (result.complete, result.guarantee, result.best.broken_limits) == (True, "pruned", ())


@pytest.mark.parametrize("name", ["EV", "EJ", "EMJ", "EVME", "cassini1"])
def test_pruning_keeps_every_sampled_trajectory_under_the_threshold(name):
    result = searched(name)
    points, costs_kms = sample_under_threshold(result, list(map(point_of, result.solutions)), 1000)
    assert len(points) == 1000
    assert costs_kms.max() > result.threshold_kms - 0.05
    assert count_lost(result, points, costs_kms) == 0


def test_the_soundness_check_notices_missing_cells_and_raised_bounds():
    result = searched("EV")
    sample = sample_under_threshold(result, list(map(point_of, result.solutions)), 300)
    raised = result.cells[0].copy()
    raised["lower_bound_kms"] += 0.1
    assert count_lost(replace(result, cells=(result.cells[0][::2].copy(),)), *sample) > 50
    assert count_lost(replace(result, cells=(raised,)), *sample) > 50


@pytest.mark.parametrize("seed", [0, 2, 7, 13, 20, 26, 37])
def test_a_random_case_is_never_worse_than_restarts_of_differential_evolution(seed):
    case = random_case(seed)
    assert gasp.search(case, 0).best.dv_kms <= restarts(case, 2)[0][0] + 1e-4


def test_a_range_that_admits_a_return_of_one_year_is_no_worse_than_one_that_stops_short():
    case = random_case(151)
    (shortest, longest), narrower = case.legs[0].days, replace(case.legs[0], days=(case.legs[0].days[0], 200))
    assert case.sequence[:2] == ("Earth", "Earth")
    assert shortest < 200 < 366 < longest
    short_kms = gasp.search(replace(case, legs=(narrower, *case.legs[1:])), 0).best.dv_kms
    assert gasp.search(case, 0).best.dv_kms <= short_kms + 1e-4


def test_every_local_minimum_of_a_fine_porkchop_within_the_margin_is_listed():
    result = searched("EM")
    (opens, closes), (shortest, longest) = result.case.launch.window_mjd2000, result.case.legs[0].days
    grid = np.stack(np.meshgrid(np.arange(opens, closes, 3.0), np.arange(shortest, longest, 3.0)), axis=-1)
    dv_kms = costs(Transcription(result.case), grid.reshape(-1, 2)).cost_kms.reshape(grid.shape[:2])
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(dv_kms, 8, constant_values=np.inf), (17, 17))
    minima = grid[(dv_kms == windows.min(axis=(2, 3))) & (dv_kms < result.threshold_kms)]
    listed = np.array(list(map(point_of, result.solutions)))
    assert len(minima) >= 3
    assert all(np.abs(listed - minimum).max(axis=1).min() < 15 for minimum in minima)


def test_solutions_are_distinct_sorted_and_within_the_margin():
    result = searched("EJ")
    costs_kms = [solution.dv_kms for solution in result.solutions]
    assert len(costs_kms) > 5
    assert costs_kms == sorted(costs_kms)
    assert costs_kms[-1] <= costs_kms[0] + 0.5 == result.threshold_kms
    assert all(np.abs(point_of(a) - point_of(b)).cumsum().max() > 1 for a, b in combinations(result.solutions, 2))


def test_cassini_lists_the_optimum_at_which_most_searches_stop():
    assert [round(solution.dv_kms, 4) for solution in searched("cassini1").solutions[:2]] == [4.9307, 5.3034]


def test_results_do_not_depend_on_threads_or_on_a_search_running_alongside():
    case = gasp.load_case("EVME")
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda threads: gasp.search(case, threads=threads), (1, 3))
    assert {findings(result) for result in results} == {findings(searched("EVME"))}


def _findings_of_em():
    return findings(gasp.search(gasp.load_case("EM"), threads=2))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_a_search_after_a_fork_gives_the_same_result():
    expected = _findings_of_em()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(_findings_of_em).get(timeout=120) == expected


def test_a_search_with_little_room_for_cells_is_looser_but_still_sound(monkeypatch):
    monkeypatch.setattr(rounds, "MOST_CELLS", 12_000)
    result = gasp.search(gasp.load_case("EJ"), margin_kms=3)
    assert len(result.cells[0]) <= 12_000
    assert result.best.dv_kms == pytest.approx(searched("EJ").best.dv_kms, abs=1e-6)
    points, costs_kms = sample_under_threshold(result, list(map(point_of, result.solutions)), 500)
    assert (len(points), count_lost(result, points, costs_kms)) == (500, 0)


def test_a_search_stopped_midway_keeps_a_true_bound_and_sound_cells(monkeypatch):
    sweeps = iter(range(150))

    def check_time(_workers):
        if next(sweeps, None) is None:
            raise workers.OutOfTimeError

    monkeypatch.setattr(workers.Workers, "check_time", check_time)
    result = gasp.search(gasp.load_case("EVME"), threads=1)
    assert not result.complete
    assert result.lower_bound_kms < 12.4437
    points, costs_kms = sample_under_threshold(result, [point_of(result.best)], 300)
    assert (len(points), count_lost(result, points, costs_kms)) == (300, 0)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"margin_kms": -1}, "margin_kms"),
        ({"margin_kms": np.nan}, "margin_kms"),
        ({"seconds": 0}, "seconds"),
        ({"threads": 1.5}, "threads"),
    ],
)
def test_a_bad_argument_is_named(arguments, named):
    with pytest.raises(gasp.InputError, match=named):
        gasp.search(gasp.load_case("EM"), **arguments)


def test_a_case_too_large_to_tile_is_refused_with_the_limit():
    with pytest.raises(gasp.InputError, match="500,000"):
        gasp.search(gasp.load_case("Mercury-Venus-Mercury-Venus-Mercury", launch="1600..2600"))


@pytest.mark.parametrize("inclination_deg", [2.29, 2.291, 7.0, 31.0])
def test_bodies_in_one_tilted_plane_keep_their_transfer_near_half_a_turn(inclination_deg):
    def best_kms(inclination_deg):
        shared = {"inclination_deg": inclination_deg, "node_deg": 57.2958, "periapsis_argument_deg": 114.59}
        inner = {"a_km": 151362260.3430878, "e": 0.009, "mean_anomaly_deg": 28.64788975654116, "epoch": 11000}
        outer = {"a_km": 240480961.9238477, "e": 0.002, "mean_anomaly_deg": 114.59155902616465, "epoch": 11000}
        keys = {"launch": {"window": [11000, 12000]}, "body": {"E": inner | shared, "G": outer | shared}}
        result = gasp.search(gasp.make_case(keys | {"sequence": ["G", "E"]}), 0.0)
        assert result.work["expansions"] < 50_000  # a ridge that is never cut in tilt takes millions
        return result.best.dv_kms

    assert best_kms(inclination_deg) == pytest.approx(best_kms(0.0), abs=1e-8)


@pytest.mark.parametrize(("year", "best_kms"), [("1989", 10.480388), ("2031", 10.796091)])
def test_a_plain_return_of_whole_years_is_bounded_as_tightly_as_any_leg(year, best_kms):
    """The costs are those of a search on plain cells alone, with no ridges."""
    result = gasp.search(gasp.load_case("Earth-Venus-Earth-Earth-Jupiter", launch=year), 0.0)
    assert result.best.dv_kms == pytest.approx(best_kms, abs=1e-6)
    assert 0 <= result.gap_kms < 0.05


@pytest.mark.parametrize(
    ("sequence", "leg", "half_period_days"),
    [("Earth-Venus-Venus-Mercury", 1, 112.3), ("Earth-Venus-Venus-Mercury-Mercury", 3, 44.0)],
)
def test_a_backflip_is_found_where_it_is_best(sequence, leg, half_period_days):
    """The bound says what there is to find. An eccentric planet takes more or less than half its period."""
    result = gasp.search(gasp.load_case(sequence, launch="2004..2005", ephemeris="gtop"), 0.0)
    first, last = result.best.leg_ends[leg]
    assert result.gap_kms < 0.02
    assert last.mjd2000 - first.mjd2000 == pytest.approx(half_period_days, rel=0.27)
    assert np.dot(first.r_km, last.r_km) / np.linalg.norm(first.r_km) / np.linalg.norm(last.r_km) < -1 + 1e-8
