"""`gasp verify`"""

import json

import gasp
from gasp.cli.arguments import Commands, Options, Parser, add_case_changes, case_from
from gasp.cli.interrupt import interruptibly
from gasp.cli.run import add_threads_argument
from gasp.cli.status import Status
from gasp.cli.streams import show
from gasp.errors import InputError
from gasp.proof.question import question_of
from gasp.views.case_tables import case_table
from gasp.views.layout import columns, counted, paragraphs


def add_to(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "verify", help="check a certificate", description="Check a certificate's cover, and recompute all its bounds."
    )
    parser.add_argument("file", metavar="FILE", help="from gasp prove --certificate")
    parser.add_argument("--case", metavar="CASE", help="require the certificate to be of this case, as given to prove")
    add_case_changes(parser)
    add_threads_argument(parser)
    return parser


def execute(options: Options) -> Status:
    from gasp.views.summary import enclosure_line

    if options.case is None and (options.launch, options.ephemeris) != (None, None):
        raise InputError("--launch and --ephemeris change the case of --case; give that too")
    wanted = None if options.case is None else case_from(options)
    found = interruptibly(lambda: gasp.verify(options.file, case=wanted, threads=options.threads))
    keys = columns([(key, json.dumps(value)) for key, value in question_of(found.case).items()], left=2)
    checked_line = f"Verified: {counted(found.pieces, 'piece')} cover the domain, and bear out the bounds."
    show(
        paragraphs(
            case_table(found.case),
            f"Every cost and limit, exactly; any other is not set:\n{keys}",
            f"{checked_line}\n{enclosure_line(found.case, found.bounds)}",
        )
    )
    return Status.DONE
