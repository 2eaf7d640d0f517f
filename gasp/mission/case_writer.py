"""From a Case back to the keys of a case file, in values that JSON can hold."""

import json
from dataclasses import asdict, fields
from math import inf
from typing import Any

from gasp.mission.case import Case, Flyby, Leg
from gasp.mission.small_bodies import ELEMENTS


def case_to_keys(case: Case) -> dict[str, Any]:
    """The inverse of `make_case`. Defaults are written out, and infinite limits are left out."""
    launch = asdict(case.launch)
    return _given(
        {
            "title": case.title,
            "sequence": list(case.sequence),
            "ephemeris": case.ephemeris,
            "max_total_days": case.max_total_days,
            "max_total_dv_kms": case.max_total_dv_kms,
            "launch": _given({"window": list(launch.pop("window_mjd2000")), **launch}),
            "leg": [_leg_keys(leg) for leg in case.legs],
            "flyby": _given({field.name: _flyby_limit(case, field.name) for field in fields(Flyby)}),
            "arrival": _given(asdict(case.arrival)),
            "body": {name: dict(zip(ELEMENTS, values, strict=True)) for name, *values in case.small_bodies} or None,
            "reference": _dates_and_infinities_as_text(case.reference) or None,
        }
    )


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, inf)}


def _leg_keys(leg: Leg) -> dict[str, Any]:
    manoeuvre = {"dsm": leg.dsm, "dsm_fraction": list(leg.dsm_fraction), "max_dsm_kms": leg.max_dsm_kms}
    return {"days": list(leg.days)} | (_given(manoeuvre) if leg.dsm else {})


def _flyby_limit(case: Case, key: str) -> object:
    """A table by body, or a list where two flybys of one body differ."""
    bodies, limits = case.sequence[1:-1], [getattr(flyby, key) for flyby in case.flybys]
    by_body = dict(zip(bodies, limits, strict=True))
    if limits == [by_body[body] for body in bodies]:
        return _given(by_body) or None
    return [None if limit == inf else limit for limit in limits]


def _dates_and_infinities_as_text(notes: dict[str, Any]) -> Any:
    return json.loads(json.dumps(notes, default=str), parse_constant=str)
