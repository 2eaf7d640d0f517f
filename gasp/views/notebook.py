"""What a notebook shows for a case, a result or a trajectory."""

from gasp.mission.case import Case
from gasp.mission.result import Result
from gasp.mission.trajectory import Trajectory
from gasp.views.html_tables import case_html, events_html
from gasp.views.markup import Markup, table, tag
from gasp.views.summary import result_notes, result_summary
from gasp.views.tables import (
    case_heading,
    case_table,
    solution_rows,
    trajectory_heading,
    trajectory_table,
)

MOST_ROWS = 10
NOT_MATHS = "tex2jax_ignore mathjax_ignore"  # or a title between dollar signs would be typeset


def as_text(value: Case | Result | Trajectory) -> str:
    if isinstance(value, Case):
        return case_table(value)
    return result_summary(value) if isinstance(value, Result) else trajectory_table(value, "Total")


def as_html(value: Case | Result | Trajectory) -> str:
    if isinstance(value, Case):
        parts = [_heading(case_heading(value)), case_html(value)]
    elif isinstance(value, Result):
        parts = [_heading(case_heading(value.case)), *_solutions(value), tag("p", " ".join(result_notes(value)))]
    else:
        broken = [tag("p", f"Broken limit: {limit}.") for limit in value.broken_limits]
        parts = [_heading(trajectory_heading(value, "Total")), events_html(value), *broken]
    return str(tag("div", *parts, class_=NOT_MATHS))


def _heading(text: str) -> Markup:
    return tag("p", tag("strong", text))


def _solutions(result: Result) -> list[Markup]:
    headings, *rows = solution_rows(result.solutions[:MOST_ROWS])
    hidden = len(result.solutions) - len(rows)
    more = [tag("p", f"... and {hidden:,} more in solution_array.")] if hidden else []
    return [table(headings, rows), *more] if rows else []
