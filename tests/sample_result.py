"""A made-up result with round numbers, for tests of files and tables that need no search."""

import numpy as np

from gasp import Result, Trajectory, load_case
from gasp.mission.result import CELL, Round
from gasp.mission.trajectory import Event

PLACE_KM = (1.5e8, 0.0, 0.0)
BODY_KMS = (0.0, 30.0, 0.0)


def trajectory(launch=5611.5, first_days=150.0, second_days=250.0, burn_kms=0.25):
    flyby, arrival = launch + first_days, launch + first_days + second_days
    return Trajectory(
        (
            Event("launch", "Earth", launch, PLACE_KM, None, (0.0, 27.0, 0.0), BODY_KMS, 4e5, 3.0),
            Event(
                "flyby", "Venus", flyby, PLACE_KM, (3.0, 34.0, 0.0), (6.0, 30.0, 0.0), BODY_KMS, 3e5, burn_kms, 7051.8
            ),
            Event("arrival", "Mars", arrival, PLACE_KM, (0.0, 26.0, 0.0), None, BODY_KMS, 4e4, 4.0),
        )
    )


def random_cells(count, seed=0):
    return np.random.default_rng(seed).uniform(-1000, 6000, count * len(CELL)).view(CELL)


def result(**changes):
    fields = {
        "case": load_case("EVM"),
        "sun_gm_km3s2": 1.32712428e11,
        "solutions": (trajectory(), trajectory(launch=3000.0, burn_kms=0.5)),
        "guarantee": "pruned",
        "complete": True,
        "lower_bound_kms": 7.2499999,
        "margin_kms": 0.5,
        "threshold_kms": 7.75,
        "cells": (random_cells(3), random_cells(4, seed=1)),
        "rounds": (Round((90, 80), (0.5, 0.4), 2.0, None), Round((3, 4), (0.001, 0.003), 7.2499999, 7.25)),
        "work": {"seconds": 0.25, "expansions": 400, "flyby_bounds": 900, "refinements": 2},
    }
    return Result(**fields | changes)
