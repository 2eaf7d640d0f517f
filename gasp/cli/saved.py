"""What the commands that read a saved result share."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

import gasp
from gasp.cli.arguments import Options, Parser
from gasp.errors import InputError, blaming

if TYPE_CHECKING:
    from gasp.mission.result import Result


def add_result_arguments(parser: Parser, output: str) -> None:
    parser.add_argument("result", metavar="RESULT", help="a file written by --json")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help=output)


def add_solution_argument(parser: Parser) -> None:
    parser.add_argument("--solution", metavar="N", type=int, help="the trajectory of this rank (default: 1, the best)")


def rank_from(options: Options) -> int:
    return 1 if options.solution is None else options.solution


def extension_of(path: str, known: Collection[str]) -> str:
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in known:
        raise InputError(f"cannot tell what to write to {path}; end its name with .{' or .'.join(known)}")
    return extension


def result_from(options: Options) -> Result:
    result = gasp.load_result(options.result)
    from gasp.views.soundness import check_sound

    with blaming(options.result):
        check_sound(result)
    return result
