"""Picking a part of a result by its number, from 1 as the tables count."""

from numbers import Integral

from gasp.errors import InputError
from gasp.mission.result import Result
from gasp.mission.trajectory import Trajectory
from gasp.mission.values import quoted


def index_of(number: int, count: int, noun: str) -> int:
    if not isinstance(number, Integral) or not 1 <= number <= count:
        choice = "the only one is 1" if count == 1 else f"choose from 1 to {count}"
        raise InputError(f"there is no {noun} {quoted(number)}; {choice}")
    return number - 1


def solutions_of(result: Result) -> tuple[Trajectory, ...]:
    if not result.solutions:
        raise InputError("the result has no trajectory, since its budget ended first; search again with more --seconds")
    return result.solutions


def solution_of(result: Result, rank: int) -> Trajectory:
    return solutions_of(result)[index_of(rank, len(result.solutions), "solution")]


def has_cells(result: Result) -> bool:
    return bool(result.cells) and all(map(len, result.cells))


def require_cells(result: Result) -> None:
    if not has_cells(result):
        raise InputError("the result has no cells to draw; write one with gasp run --json")
