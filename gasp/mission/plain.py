"""What needs bounds on the whole space, and so takes only a plain case: one without manoeuvres."""

from gasp.errors import InputError
from gasp.mission.case import Case

UNBOUNDED = "a case with deep-space manoeuvres is searched, not bounded"
REFUSALS = {
    "proof": "a proof cannot bound deep-space manoeuvres; search with gasp run",
    "grid": "the fixed grid cannot bound deep-space manoeuvres; use gasp.search",
    "cells": f"{UNBOUNDED}, so it has no cells; do without them",
    "rounds": f"{UNBOUNDED}, so it has no rounds of pruning and no gap; draw its solutions",
}


def require_plain(case: Case, purpose: str) -> None:
    """`purpose` is a key of REFUSALS."""
    if legs := [str(count) for count, leg in enumerate(case.legs, start=1) if leg.dsm]:
        places = f"leg {legs[0]}" if len(legs) == 1 else f"legs {', '.join(legs[:-1])} and {legs[-1]}"
        raise InputError(f"{REFUSALS[purpose]}, or remove dsm from {places}")
    if purpose == "proof" and case.small_bodies:
        name = case.small_bodies[0].name
        raise InputError(f"a proof does not cover small bodies, such as {name}; search with gasp run")
