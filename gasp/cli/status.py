"""Exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    NO_TRAJECTORY = 1
    BAD_INPUT = 2
    OUT_OF_TIME = 3
    INTERRUPTED = 130
