"""The quick bound of a pair, which is summed in plain doubles, against its linear programme solved in fractions."""

from fractions import Fraction
from itertools import product

import numpy as np

from gasp.model.encounters import FLYBY
from gasp.prune import pairs
from gasp.prune.cells import QUADRATIC, End
from gasp.prune.screen import Screen
from taylor.model import Model
from taylor.series import Series

exact = np.vectorize(Fraction, otypes=[object])


def linear(terms):
    return Model(Series(QUADRATIC.basis, np.r_[terms, 0, 0, 0]), 0.0)


def difference(rows):
    own, other = exact(rows)
    return own[0] - other[0], np.r_[own[1:], -other[1:]]


def least_kms(dates, speeds, oberth, planes):
    """The burn keeps one sign, so the cost is linear, and least where the dates agree on an edge of the box."""
    (days, rates), (change_kms, gains), costs_kms = difference(dates), difference(speeds), []
    constant_kms, slopes = Fraction(planes[1][0]), exact([*planes[0], *planes[1][1:]])
    for free, corner in product(range(4), product((-1, 1), repeat=3)):
        z = np.array([*corner[:free], 0, *corner[free:]], object)
        z[free] = -(days + rates @ z) / rates[free]
        if abs(z[free]) <= 1:
            costs_kms.append(constant_kms + slopes @ z + Fraction(oberth) * abs(change_kms + gains @ z))
    return min(costs_kms)


def margins_kms():
    random = np.random.default_rng(21)
    for _ in range(40):
        size = 10 ** random.uniform(-8, 0)
        dates = (9000.0, 0, 0) + size * random.uniform((-0.5, 1, 1), (0.5, 30, 30), (2, 3))
        speeds = [(9.0, 0, 0), (4.0, 0, 0)] + size * random.uniform(-0.5, 0.5, (2, 3))
        oberth, slopes = random.uniform(0.1, 1), size * random.normal(size=4)
        planes = tuple(slopes[:2]), (random.uniform(0, 20), *slopes[2:])
        ends = tuple(End(linear(date), linear(speed), None) for date, speed in zip(dates, speeds, strict=True))
        found_kms = pairs.quick_bound_kms(ends, Screen(0.0, oberth, None, None), {"kind": FLYBY}, planes)
        yield least_kms(dates, speeds, oberth, planes) - Fraction(found_kms)


def test_the_quick_bound_is_just_under_the_exact_least_cost():
    assert all(0 < margin_kms < 1e-7 for margin_kms in margins_kms())


def test_without_its_slack_rounding_would_take_it_over(monkeypatch):
    monkeypatch.setattr(pairs, "SLACK", 0.0)
    assert min(margins_kms()) < 0
