"""The ranges of large cells and of slices of tilt, held against sampled arcs."""

import numpy as np
import pytest

import gasp
from gasp.model.points import excesses_kms, places_at
from gasp.model.problem import encounter_dates
from gasp.prune.arcs.expansion import expand
from gasp.prune.arcs.tiling import pose_for_cells, tile
from gasp.prune.cells import DATE, DAYS, TILT, split
from gasp.prune.splitting import Aim

SAMPLES = 40
ROCK = {"a_au": 1.6, "e": 0.45, "inclination_deg": 9, "node_deg": 40, "periapsis_argument_deg": 70}
ROCK |= {"mean_anomaly_deg": 10, "epoch": 11000}


def leg_case(names, days, revolutions=0, rock=ROCK):
    keys = {"sequence": names.split("-"), "launch": {"window": [11000, 12500]}}
    keys |= {"leg": [{"days": days, "revolutions": revolutions}]}
    return gasp.make_case(keys | ({"body": {"Rock": rock}} if "Rock" in names else {}))


def sampled(case, problem, cells, random):
    """For each sample that is its cell's own, the cell's number, the monomials and the excess velocities."""
    x, y = np.clip(random.uniform(-1.3, 1.3, (2, len(cells) * SAMPLES)), -1, 1)  # often on an edge
    owners = np.arange(len(cells)).repeat(SAMPLES)
    boxes = cells["box"][owners]
    days = boxes[:, DAYS].mean(axis=1) + y * np.ptp(boxes[:, DAYS], axis=1) / 2
    departures = boxes[:, DATE].mean(axis=1) + x * np.ptp(boxes[:, DATE], axis=1) / 2 - days * cells["anchor"][owners]
    is_own = (departures >= case.launch.window_mjd2000[0]) & (departures <= case.launch.window_mjd2000[1])
    departures, vectors = np.clip(departures, *case.launch.window_mjd2000), np.empty((len(days), 2, 3))
    for branch in np.unique(cells["branch"]):
        chosen = cells["branch"][owners] == branch
        vectors[chosen] = excesses_kms(problem, 0, np.c_[departures, days][chosen], int(branch))
    starts, ends = (places_at(problem.ephemeris, [(k, t) for t in departures + k * days]) for k in range(2))
    norths = np.cross([each.r_km for each in starts], [each.r_km for each in ends])[:, 2]
    tilts = np.tan(np.arctan2(vectors[:, 0, 2], vectors[:, 0, 1] + [each.transverse_kms for each in starts]) / 2)
    is_own &= (np.sign(norths) == cells["sense"][owners]) & (boxes[:, TILT, 0] <= tilts) & (tilts <= boxes[:, TILT, 1])
    return owners[is_own], np.c_[x**0, x, y, x * x, x * y, y * y][is_own], vectors[is_own]


def levels(case, count, most_cells, seed=0):
    """As a search would split them. Yields the cells, and for each sample its cell and its misses over the errors."""
    random, problem = np.random.default_rng(seed), pose_for_cells(case)
    (cells,) = tile(case, encounter_dates(case, case.launch.window_mjd2000))
    for _ in range(count):
        cells = cells.take(random.permutation(len(cells))[:most_cells])
        expand(cells, problem, 0)
        owners, monomials, vectors = sampled(case, problem, cells, random)
        assert (cells["bound_kms"][owners] < np.inf).all()
        speeds = np.linalg.norm(vectors, axis=-1, keepdims=True)
        ends = np.concatenate([cells["speeds_kms"][:, :, None], cells["directions"]], axis=2)[owners]
        modelled = np.einsum("sm,sekm->sek", monomials, ends[..., :-1])
        yield cells, owners, np.abs(modelled - np.concatenate([speeds, vectors / speeds], axis=-1)) / ends[..., -1]
        cells = cells[cells["bound_kms"] < np.inf]
        cells = split(cells, Aim(1.0, np.inf, np.inf, 0).pieces(cells))


@pytest.mark.parametrize(
    ("names", "days", "revolutions"),
    [
        ("Earth-Jupiter", [100, 4000], 0),
        ("Venus-Earth", [30, 900], 2),
        ("Mercury-Mercury", [20, 400], 1),
        ("Mars-Mercury", [40, 900], 1),
        ("Earth-Rock", [40, 1200], 1),
        ("Rock-Venus", [40, 900], 0),
    ],
)
def test_every_sampled_arc_is_within_the_ranges_of_its_cell(names, days, revolutions):
    for _, owners, shares in levels(leg_case(names, days, revolutions), 4, 150):
        assert len(owners) > 300
        assert shares.max() <= 1 + 1e-6


def test_the_ranges_of_first_cells_are_near_the_true_ones():
    """Intervals alone give over three times the true width."""
    case = leg_case("Earth-Jupiter", [1000, 3000])
    ((cells, owners, shares),) = levels(case, 1, 150)
    used = np.zeros(len(cells))
    np.maximum.at(used, owners, shares[:, 0, 0])
    assert np.median(used[np.bincount(owners, minlength=len(cells)) == SAMPLES]) > 0.6
