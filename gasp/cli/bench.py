"""`gasp bench`"""

from gasp.cli.arguments import Commands, Options, Parser
from gasp.cli.interrupt import interruptibly
from gasp.cli.streams import announce_compilation, check_destinations


def add_to(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "bench",
        help="run the regression benchmark",
        description="Measure values, work and speed, and compare them with the stored baseline.",
    )
    parser.add_argument("parts", metavar="PART", nargs="*", help="the parts to run (default: all)")
    parser.add_argument("--quick", action="store_true", help="run a shorter benchmark")
    parser.add_argument("--update-baseline", action="store_true", help="store the measurements as the new baseline")
    parser.add_argument("--json", metavar="FILE", help="write the measurements")
    return parser


def execute(options: Options) -> int:
    check_destinations([options.json])
    announce_compilation()
    return interruptibly(lambda: _measure(options))


def _measure(options: Options) -> int:
    from gasp.bench.command import run

    return run(options.parts, options.quick, options.update_baseline, options.json)
