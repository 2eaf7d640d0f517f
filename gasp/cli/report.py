"""`gasp report`"""

from gasp.cli.arguments import Commands, Options, Parser
from gasp.cli.interrupt import interruptibly
from gasp.cli.saved import add_result_arguments, result_from
from gasp.cli.status import Status
from gasp.cli.streams import check_destinations, deliver


def add_to(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "report", help="write a result as one web page", description="Write a result as one page that works offline."
    )
    add_result_arguments(parser, "the HTML file; - is standard output")
    return parser


def execute(options: Options) -> Status:
    check_destinations([options.output], source=options.result)
    result = result_from(options)
    from gasp.views.report.page import report_html

    deliver(options.output, [interruptibly(lambda: report_html(result))])
    return Status.DONE
