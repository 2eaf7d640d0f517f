import numpy as np
import pytest

from gasp.physics.kepler import coast
from gasp.physics.leg import Place
from gasp.physics.longitudes import conic_from, passage, sector_ratio, time_bend_s
from gasp.physics.vector import Vector
from taylor.interval import point

X, Y, Z = (Vector(*row) for row in np.eye(3))
AT = Place(X, X, Y, Z, 0.0, 1.0)  # in units where the radius and GM are 1


def flights(count, longest):
    """Prograde ellipses and hyperbolas, some steep."""
    random = np.random.default_rng(0)
    for _ in range(count):
        v = Vector(random.normal(0, 0.6), random.uniform(0.3, 1.7), random.normal(0, 0.5))
        time = random.uniform(-longest, longest)
        yield v, time, *(np.array(each) for each in coast(X, v, time, 1.0))


def test_a_passage_is_the_state_that_keplers_equation_gives_at_that_longitude():
    for v0, _, r, v in flights(200, 9.0):
        axial, radius = np.hypot(*r[:2]), np.linalg.norm(r)
        east = np.array([-r[1], r[0], 0]) / axial
        at, distance = passage(conic_from(AT, 1.0, v0, 1.0), *r[:2] / axial)
        assert (*at, distance) == pytest.approx(
            (1 / radius, r[2] / axial, r @ v / radius, np.cross(r, east) @ v, axial)
        )


def test_the_bend_of_time_is_the_slope_of_days_per_radian():
    for v0, _, r, _ in flights(50, 2.0):
        conic, longitude = conic_from(AT, 1.0, v0, 1.0), np.arctan2(r[1], r[0])
        (_, before), (at, _), (_, after) = (
            passage(conic, np.cos(x), np.sin(x)) for x in longitude + 1e-6 * np.r_[-1:2]
        )
        assert time_bend_s(at, v0.y) == pytest.approx((after**2 - before**2) / v0.y / 2e-6, rel=1e-5)


@pytest.mark.parametrize(("longest", "most_width"), [(0.3, 2e-3), (6.0, np.inf)])
def test_the_sector_ratio_holds_the_true_time_and_is_tight_on_a_short_arc(longest, most_width):
    checked = 0
    for v0, time, r, _ in flights(1000, longest):
        radius, triangle = np.linalg.norm(r), r[1] / v0.y
        if triangle * time > 0 and abs(time) * max(2 - np.dot(v0, v0), 0) ** 1.5 < 2 * np.pi:  # under half a turn
            ratio = sector_ratio((point(1.0), point(radius)), point(r[0] / radius), point(triangle), 1.0)
            assert ratio.low - 1e-9 <= time / triangle <= ratio.high + 1e-9
            assert ratio.high - ratio.low <= most_width
            checked += 1
    assert checked > 500
