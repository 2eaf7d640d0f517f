import numpy as np
import pytest
from lamberthub import izzo2015
from scipy.optimize import minimize_scalar

from gasp.errors import InputError
from gasp.physics.arcs import lambert_arcs
from gasp.physics.kepler import coast
from gasp.physics.vector import Vector
from taylor import centre, coefficient, evaluate, models, variables

EARTH_GM = 398600.4418
START, END = (1.0, 0.0, 0.1), (-0.4, 1.3, 0.2)


def random_problems(seed, count, decades):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        r1, r2 = (r * rng.uniform(0.5, 5) / np.linalg.norm(r) for r in rng.normal(size=(2, 3)))
        yield r1, r2, 10 ** rng.uniform(*decades)


def assert_joins(r1, r2, time, arc, tolerance=1e-8):
    r, v = coast(Vector(*r1), arc[0], time, 1.0)
    assert np.linalg.norm(np.subtract(tuple(r), r2)) < tolerance * np.linalg.norm(r2)
    assert np.linalg.norm(v - arc[1]) < tolerance * np.linalg.norm(arc[1])


def test_random_arcs_of_every_conic_are_prograde_and_reach_their_targets():
    hyperbolas = 0
    for r1, r2, time in random_problems(1, 1000, (0, 2.5)):
        (arc,) = lambert_arcs(r1, r2, time, 1.0)
        assert_joins(r1, r2, time, arc)
        assert np.cross(r1, arc[0])[2] > 0
        hyperbolas += np.linalg.norm(arc[0]) ** 2 > 2 / np.linalg.norm(r1)
    assert 200 < hyperbolas < 800


@pytest.mark.parametrize(("turns", "decades"), [(0, (-1, 2)), (1, (2.3, 3)), (3, (2.6, 3))])
def test_arcs_agree_with_lamberthub(turns, decades):
    for r1, r2, time in random_problems(2, 100, decades):
        ours = np.array(lambert_arcs(r1, r2, time, 1.0, turns))
        for low_path in (True, False):
            theirs = np.array(izzo2015(1.0, r1, r2, time, turns, True, low_path, 100, 1e-13, 1e-13))
            assert np.abs(ours - theirs).max(axis=(1, 2)).min() < 1e-9 * np.abs(theirs).max()


@pytest.mark.parametrize("miss_rad", [0.0, 1e-16, -1e-16, 1e-12, -1e-12])
def test_half_a_turn_gives_the_hohmann_transfer(miss_rad):
    for angle in np.linspace(0, 6, 40):
        r1 = np.array([np.cos(angle), np.sin(angle), 0])
        r2 = -1.5 * np.array([np.cos(angle + miss_rad), np.sin(angle + miss_rad), 0])
        ((v1, v2),) = lambert_arcs(r1, r2, np.pi * 1.25**1.5, 1.0)
        ahead = np.cross([0, 0, 1], r1)
        np.testing.assert_allclose([v1, v2], [np.sqrt(1.2) * ahead, -np.sqrt(1.2) / 1.5 * ahead], atol=1e-10)


@pytest.mark.parametrize("r1", [(0.3, 0.4, 0.5), (0.0, 0.0, 1.0)])
def test_opposite_positions_out_of_the_ecliptic_are_joined(r1):
    r2 = -2 * np.array(r1)
    assert_joins(r1, r2, 4.0, *lambert_arcs(r1, r2, 4.0, 1.0))


def test_a_prograde_arc_to_a_point_behind_goes_the_long_way():
    ((v1, _),) = lambert_arcs((10000, 0, 0), (8000, -5000, 0), 7200, EARTH_GM)
    assert tuple(v1) == pytest.approx((0.36591, 5.82288, 0), abs=1e-5)


@pytest.mark.parametrize("stretch", [0.0, 1e-12, -1e-12, 1e-6, -1e-6, 0.1, -0.1])
def test_arcs_at_and_near_the_parabolas_time_are_accurate(stretch):
    radii, chord = np.linalg.norm(START) + np.linalg.norm(END), np.linalg.norm(np.subtract(END, START))
    time = (1 + stretch) * ((radii + chord) ** 1.5 - (radii - chord) ** 1.5) / 6  # Euler's equation
    (arc,) = lambert_arcs(START, END, time, 1.0)
    assert_joins(START, END, time, arc, 1e-13)
    assert abs(np.linalg.norm(arc[0]) ** 2 * np.linalg.norm(START) - 2) < 10 * abs(stretch) + 1e-14


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ((START, START, 1.0, 1.0), "positions are equal"),
        ((START, END, 0.0, 1.0), "flight time must be positive"),
        ((START, END, -1.0, 1.0), "flight time must be positive"),
        ((START, END, 1.0, 0.0), "GM must be positive"),
        ((START, END, 1.0, -1.0), "GM must be positive"),
        ((START, END, np.nan, 1.0), "finite"),
        (((0, 0, 0), END, 1.0, 1.0), "centre of attraction"),
        ((START, END, 1.0, 1.0, -1), "must not be negative"),
        ((START, END, 10.0, 1.0, 3), "no arc makes 3 revolutions"),
    ],
)
def test_an_impossible_problem_says_why(problem, message):
    with pytest.raises(InputError, match=message):
        lambert_arcs(*problem)


@pytest.mark.parametrize("turns", [1, 4])
def test_both_branches_appear_just_above_the_least_time(turns):
    chord = np.linalg.norm(np.subtract(END, START))
    semiperimeter = (np.linalg.norm(START) + np.linalg.norm(END) + chord) / 2

    def lagranges_time(alpha):
        axis = semiperimeter / (2 * np.sin(alpha / 2) ** 2)
        beta = 2 * np.arcsin(np.sqrt((semiperimeter - chord) / (2 * axis)))
        return axis**1.5 * (2 * np.pi * turns + alpha - np.sin(alpha) - beta + np.sin(beta))

    least = minimize_scalar(lagranges_time, bounds=(1, 5), options={"xatol": 1e-10}).fun
    with pytest.raises(InputError, match="no arc"):
        lambert_arcs(START, END, least * (1 - 1e-10), 1.0, turns)
    first, second = lambert_arcs(START, END, least * (1 + 1e-10), 1.0, turns)
    assert 1e-7 < np.linalg.norm(first[0] - second[0]) < 1e-3
    for arc in (first, second):
        assert_joins(START, END, least * (1 + 1e-10), arc, 1e-11)


@pytest.mark.parametrize(("time", "turns"), [(0.4, 0), (1.35, 0), (6.0, 0), (30.0, 1)])
def test_an_arcs_series_agrees_with_finite_differences(time, turns):
    def speeds(dx, dt):
        return np.array(
            [[*v1, *v2] for v1, v2 in lambert_arcs(START, (END[0] + dx, *END[1:]), time + dt, 1.0, turns)]
        ).ravel()

    h, series = 1e-4, speeds(*variables(2, 2))
    for exponents, difference in {
        (1, 0): (speeds(h, 0) - speeds(-h, 0)) / (2 * h),
        (0, 1): (speeds(0, h) - speeds(0, -h)) / (2 * h),
        (1, 1): (speeds(h, h) - speeds(h, -h) - speeds(-h, h) + speeds(-h, -h)) / (4 * h * h),
    }.items():
        assert [coefficient(part, exponents) for part in series] == pytest.approx(difference, rel=1e-5, abs=1e-6)
    assert list(map(centre, series)) == pytest.approx(speeds(0, 0), abs=1e-13)


@pytest.mark.parametrize("time", [0.4, 1.35, 6.0])
def test_an_arcs_model_holds_the_arcs_at_the_corners_of_its_box(time):
    half = 2.0**-12
    end_y, duration = models([(1.25 - half, 1.25 + half), (time - half, time + half)], 3)
    (arc,) = lambert_arcs(START, (END[0], end_y, END[2]), duration, 1.0)
    assert max(part.error for part in arc[0]) < 1e-9
    for corner in [(-1, -1), (-1, 1), (1, -1), (1, 1)]:
        (plain,) = lambert_arcs(START, (END[0], end_y.series(*corner), END[2]), duration.series(*corner), 1.0)
        for model, speed in zip(arc[0], plain[0], strict=True):
            low, high = evaluate(model, corner)
            assert low <= speed <= high
