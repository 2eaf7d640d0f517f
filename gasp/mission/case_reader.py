"""From the keys of a case file to a Case, with defaults filled in and contradictions refused."""

from collections.abc import Mapping
from itertools import pairwise
from math import inf
from typing import Any

from gasp.errors import InputError, blaming
from gasp.mission.case import Arrival, Case, Flyby, Launch, Leg
from gasp.mission.case_keys import FLYBY_LIMITS, Reader, read_body, read_table
from gasp.mission.coverage import check_coverage
from gasp.mission.flight_times import chosen_days
from gasp.mission.small_bodies import check_ends, check_massless_costs, read_small_bodies
from gasp.physics.bodies import PLANETS, Body

# A mean or a polar radius is a fair choice of surface, and Saturn's poles lie at 0.9 of its equatorial radius.
LOWEST_SURFACE = 0.9


def make_case(keys: Mapping[str, Any]) -> Case:
    """Build a case from a dict with the keys of a case file.

    >>> case = make_case({"sequence": ["Earth", "Mars"], "launch": {"window": ["2028-01-01", "2030-01-01"]}})
    >>> case.legs[0].days
    (30.0, 780.0)
    """
    values = read_table(keys)
    if "sequence" not in values:
        raise InputError('the case needs a sequence, such as sequence = ["Earth", "Venus", "Mars"]')
    with blaming("body"):
        small_bodies = read_small_bodies(values.pop("body", {}))
    with blaming("sequence"):
        sequence = values["sequence"] = tuple(read_body(name, small_bodies) for name in values["sequence"])
        check_ends(sequence)
    with blaming("launch"):
        launch = _launch(values.pop("launch", {}))
    legs = _legs(values.pop("leg", []), [small_bodies.get(name, name) for name in sequence])
    with blaming("flyby"):
        flybys = _flybys(values.pop("flyby", {}), sequence[1:-1])
    with blaming("arrival"):
        arrival = _arrival(values.pop("arrival", {}), sequence[-1])
    visited = tuple(body for name, body in small_bodies.items() if name in sequence)
    case = Case(launch=launch, legs=legs, flybys=flybys, arrival=arrival, small_bodies=visited, **values)
    check_massless_costs(case)
    check_coverage(case)
    return case


def _launch(table: object) -> Launch:
    values = read_table(table, "launch")
    if "window" not in values:
        raise InputError("the case needs a window, such as window = [2028-01-01, 2034-01-01] under [launch]")
    _check_cost_keys(values, "parking", ["parking_altitude_km"])
    launch = Launch(values.pop("window"), **values)
    if launch.min_vinf_kms > launch.max_vinf_kms:
        raise _contradiction("min_vinf_kms", launch.min_vinf_kms, "max_vinf_kms", launch.max_vinf_kms)
    if launch.min_vinf_kms > launch.max_c3_km2s2**0.5:
        raise _contradiction("min_vinf_kms", launch.min_vinf_kms, "the root of max_c3_km2s2", launch.max_c3_km2s2**0.5)
    return launch


def _legs(tables: list[object], sequence: list[Body]) -> tuple[Leg, ...]:
    pairs = list(pairwise(sequence))
    if tables and len(tables) != len(pairs):
        raise InputError(
            f"{len(sequence)} bodies need {len(pairs)} [[leg]] tables, not {len(tables)}; "
            "give one for each leg, or none to have flight times chosen"
        )
    legs = []
    for count, (table, pair) in enumerate(zip(tables or [{}] * len(pairs), pairs, strict=True), start=1):
        with blaming(f"leg {count}"):
            legs.append(_leg(table, *pair))
    return tuple(legs)


def _leg(table: object, origin: Body, destination: Body) -> Leg:
    values = read_table(table, "leg")
    leg = Leg(values.pop("days", chosen_days(origin, destination)), **values)
    for key in ("dsm_fraction", "max_dsm_kms"):
        if not leg.dsm and getattr(leg, key) != getattr(Leg(leg.days), key):
            raise InputError(f'{key} needs dsm = true or "auto"; add that, or remove the key')
    return leg


def _flybys(table: object, bodies: tuple[str, ...]) -> tuple[Flyby, ...]:
    columns = {}
    for key, value in read_table(table, "flyby").items():
        with blaming(key):
            columns[key] = _for_each_flyby(value, bodies, FLYBY_LIMITS[key])
    return tuple(
        _flyby(body, {key: column[index] for key, column in columns.items() if column[index] is not None})
        for index, body in enumerate(bodies)
    )


def _for_each_flyby(value: object, bodies: tuple[str, ...], read: Reader) -> list[float | None]:
    """Spread one number, a table by body or a list over the flybys. None leaves the default."""
    if isinstance(value, Mapping):
        by_body = {read_body(body): read(limit) for body, limit in value.items()}
        if len(by_body) < len(value):
            raise InputError("a body is given twice; keep one")
        return [by_body.get(body) for body in bodies]
    if isinstance(value, list | tuple):
        if len(value) != len(bodies):
            raise InputError(f"expected one entry for each flyby, so {len(bodies)}, but found {len(value)}")
        return [None if limit is None else read(limit) for limit in value]
    return [read(value)] * len(bodies)


def _flyby(body: str, limits: dict[str, Any]) -> Flyby:
    if "min_radius_km" in limits and "min_altitude_km" in limits:
        raise InputError(f"{body} has both min_radius_km and min_altitude_km; keep one")
    altitude_km = limits.pop("min_altitude_km", PLANETS[body].safe_altitude_km)
    lowest_km = limits.setdefault("min_radius_km", PLANETS[body].radius_km + altitude_km)
    _check_above_surface("min_radius_km", lowest_km, body)
    if lowest_km > limits.get("max_radius_km", inf):
        raise _contradiction(f"the least radius at {body}", lowest_km, "max_radius_km", limits["max_radius_km"])
    return Flyby(**limits)


def _arrival(table: object, body: str) -> Arrival:
    values = read_table(table, "arrival")
    _check_cost_keys(values, "capture", ["periapsis_km", "eccentricity"])
    _check_above_surface("periapsis_km", values.get("periapsis_km", inf), body)
    return Arrival(**values)


def _check_cost_keys(values: dict[str, Any], cost: str, keys: list[str]) -> None:
    """A cost needs its keys, and they mean nothing without it."""
    for key in keys:
        if values.get("cost") == cost and key not in values:
            raise InputError(f'cost = "{cost}" needs {key}; add it')
        if values.get("cost") != cost and key in values:
            raise InputError(f'{key} needs cost = "{cost}"; add that, or remove the key')


def _check_above_surface(key: str, radius_km: float, body: str) -> None:
    surface_km = PLANETS[body].radius_km if body in PLANETS else 0.0
    if radius_km < LOWEST_SURFACE * surface_km:
        raise InputError(
            f"{key} of {radius_km:g} lies inside {body}; radii start at the centre, and its surface is {surface_km:g}"
        )


def _contradiction(lower: str, low: float, upper: str, high: float) -> InputError:
    return InputError(f"{lower} ({low:g}) exceeds {upper} ({high:g}); change one of them")
