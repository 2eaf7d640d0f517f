"""Seeded trials of the sweeps: a trajectory, limits that it barely meets, and a random tiling that closes in on it."""

from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from proof import boxes, oracle

from gasp.mission.case import Case
from gasp.model.problem import encounter_dates
from gasp.physics.bodies import AU_KM
from gasp.proof.afresh import bound_afresh
from gasp.proof.cover import Slice, Subdivision
from gasp.proof.guided import Guide
from gasp.runtime.workers import Workers


class Trial(NamedTuple):
    case: Case
    point: np.ndarray
    flight: oracle.Flight
    part: Slice
    guide: Guide


def above(value):
    return float(np.nextafter(float(value), np.inf))


def below(value):
    return float(np.nextafter(float(value), -np.inf))


def barely_met(case, point, flight, random):
    """About half of the limits are within the last bits of the flight's own values, and the rest are far off."""

    def some(**limits):
        return {name: tight if random.random() < 0.5 else loose for name, (tight, loose) in limits.items()}

    def most(value):
        return above(value), np.inf

    speeds_kms = [[oracle.norm(excess_kms) for excess_kms in arc.excesses_kms] for arc in flight.arcs]
    first_kms, last_kms, flybys = speeds_kms[0][0], speeds_kms[-1][1], []
    dates, onboard_kms = list(accumulate(oracle.vector(*point))), sum(flight.burns_kms[1:])
    for stop, flyby, radius_km in zip(case.flyby_stops, case.flybys, flight.radii_km, strict=True):
        own_kms, mjd2000 = (speeds_kms[stop - 1][1], speeds_kms[stop][0]), dates[case.leg_times[stop - 1]]
        limits = some(
            min_vinf_kms=(below(min(own_kms)), 0.0),
            max_vinf_kms=most(max(own_kms)),
            max_dv_kms=most(flight.burns_kms[stop]),
            earliest_mjd2000=(below(mjd2000), -np.inf),
            latest_mjd2000=most(mjd2000),
        )
        if radius_km:
            limits |= some(min_radius_km=(below(radius_km), float(radius_km) / 2), max_radius_km=most(radius_km))
        flybys.append(replace(flyby, **limits))
    launch = some(min_vinf_kms=(below(first_kms), 0.0), max_vinf_kms=most(first_kms), max_c3_km2s2=most(first_kms**2))
    launch |= some(max_declination_deg=(above(flight.arcs[0].declination_deg), 90.0))
    arrival = some(max_vinf_kms=most(last_kms), max_dv_kms=most(flight.burns_kms[-1]))
    arrival |= some(max_entry_kms=most(flight.entry_kms), latest_mjd2000=most(dates[-1]))
    return replace(
        case,
        launch=replace(case.launch, **launch),
        flybys=tuple(flybys),
        arrival=replace(case.arrival, **arrival),
        **some(max_total_days=most(dates[-1] - dates[0]), max_onboard_dv_kms=most(onboard_kms)),
        **some(min_sun_distance_au=(below(min(arc.closest_km for arc in flight.arcs) / AU_KM), 0.0)),
    )


def random_pieces(domain, place, way, cuts, random):
    """Most cuts are of the piece that holds the place, and some go through the place or just miss it."""
    pieces = [np.array([*domain, (-np.inf, np.inf)])]
    for _ in range(cuts):
        box, axis = pieces[0 if random.random() < 0.8 else random.integers(len(pieces))], random.choice([0, 0, 1, 1, 2])
        low, high = np.clip(box[axis], place[axis] - 1e3, place[axis] + 1e3)
        near = place[axis] + random.choice([0, 1e-9, 1e-3]) * random.normal()
        cut = np.clip(near if axis == 2 or random.random() < 0.15 else random.uniform(low, high), *box[axis])
        end = int(place[axis] <= cut)
        pieces.append(box.copy())
        box[axis, end] = pieces[-1][axis, 1 - end] = cut
    other_way = [*np.ravel(domain), -np.inf, np.inf, -way]
    return np.array([*([*box.ravel(), way] for box in pieces), other_way])


def narrowed(case, share, random):
    """To about this share of each range, around a random point, which is often on an edge."""
    ranges = np.array([case.launch.window_mjd2000, *(time.days for time in case.times[1:])])
    point = random.uniform(*ranges.T)
    shares = share * np.maximum(random.uniform(-0.3, 1, ranges.shape), 0)
    window, *days = map(tuple, (point[:, None] + shares * (ranges - point[:, None])).tolist())
    legs = tuple(replace(case.times[k], days=days[k - 1]) for k in case.leg_times)
    stays = tuple(replace(case.times[k], days=days[k - 1]) for k in case.stay_times)
    return replace(case, launch=replace(case.launch, window_mjd2000=window), legs=legs, stays=stays), point


def trial(case, share, cuts, random, sheets=()):
    case, point = narrowed(case, share, random)
    flight = oracle.fly(case, point, sheets)
    case = barely_met(case, point, flight, random)
    dates, legs = encounter_dates(case, case.launch.window_mjd2000), []
    for leg, (arc, time) in enumerate(zip(flight.arcs, case.leg_times, strict=True)):
        anchor = int(random.integers(2))
        place = point[: time + anchor].sum(), point[time], float(arc.tilt)
        pieces = random_pieces(
            (dates[leg + anchor], case.legs[leg].days), place, arc.way * (1 + arc.branch), cuts, random
        )
        legs.append(Subdivision(anchor, pieces))
    size = random.choice([0.0, 0.001, 0.03])
    guide = Guide(size * random.normal(size=(len(legs), 2)), size)
    return Trial(case, point, flight, Slice(case.launch.window_mjd2000, legs), guide)


def cells_through(cells, departure_mjd2000, days, arc):
    place = departure_mjd2000 + int(cells["anchor"][0]) * oracle.mp.mpf(days), days, arc.tilt
    is_near = cells["sense"] == arc.way
    for axis, value in enumerate(map(float, place)):
        is_near &= (cells["box"][:, axis, 0] <= value) & (value <= cells["box"][:, axis, 1])
    return [cell for cell in cells[is_near] if all(a <= x <= b for x, (a, b) in zip(place, cell["box"], strict=False))]


def slacks_kms(case, cascade, point, flight):
    """For each cell through the trajectory: what it pays, less the cell's bound, and less its floors and planes."""
    dates, burns_kms, slacks = list(accumulate(oracle.vector(*point))), flight.burns_kms, []
    for leg, (cells, time) in enumerate(zip(cascade.legs, case.leg_times, strict=True)):
        through = cells_through(cells, dates[time - 1], point[time], flight.arcs[leg])
        assert through, (point, leg)
        for cell in through:
            x, y = boxes.scaled(cell, (dates[time - 1 + cell["anchor"]], point[time]))
            slacks.append([sum(burns_kms) - cell["bound_kms"]])
            for side, paid_kms in enumerate((sum(burns_kms[: leg + 1]), sum(burns_kms[leg + 1 :]))):
                plane_kms = oracle.mp.fdot(cell["planes_kms"][side].tolist(), [1, x, y])
                slacks[-1] += [paid_kms - cell["floors_kms"][side], paid_kms - plane_kms]
    return np.array(slacks, float)


def slacks_after_sweeps(trial):
    """Under a threshold that the trajectory also barely meets."""
    with Workers(threads=1) as workers:
        cascade = bound_afresh(trial.case, trial.part, trial.guide, above(sum(trial.flight.burns_kms)), workers)
    return slacks_kms(trial.case, cascade, trial.point, trial.flight)
