"""The form that `4-mission-form.ipynb` shows."""

from datetime import date
from typing import Any

import ipywidgets as widgets

import gasp
from gasp.physics.bodies import PLANETS
from gasp.views.markup import tag
from gasp.views.plotting.figures import rendered, trajectory_figure

NO_FLYBY = "none"
MOST_FLYBYS = 4
BUDGET_SECONDS = 120
ARRIVALS = {"Stop there": "vinf", "Fly past": "free"}
TABLE_STYLE = "<style>.mission td, .mission th { padding: 0 0.6em; text-align: right }</style>"
LABELLED = {"style": {"description_width": "14em"}, "layout": {"width": "27em"}}


class MissionForm(widgets.VBox):
    def __init__(self) -> None:
        self.origin = widgets.Dropdown(options=list(PLANETS), value="Earth", description="From", **LABELLED)
        self.flybys = [
            widgets.Dropdown(options=[NO_FLYBY, *PLANETS], description=f"Flyby {count}", **LABELLED)
            for count in range(1, MOST_FLYBYS + 1)
        ]
        self.flybys[0].value = "Venus"
        self.target = widgets.Dropdown(options=list(PLANETS), value="Mars", description="To", **LABELLED)
        self.arrival = widgets.Dropdown(options=ARRIVALS, description="On arrival", **LABELLED)
        self.first_launch = widgets.DatePicker(value=date(2028, 1, 1), description="Earliest launch", **LABELLED)
        self.last_launch = widgets.DatePicker(value=date(2034, 1, 1), description="Latest launch", **LABELLED)
        self.max_c3 = widgets.Text(placeholder="no limit", description="Highest launch C3, km²/s²", **LABELLED)
        self.max_days = widgets.Text(placeholder="no limit", description="Longest flight, days", **LABELLED)
        self.min_altitude = widgets.Text(placeholder="a safe one", description="Lowest flyby, km", **LABELLED)
        self.margin = widgets.FloatSlider(1, min=0, max=3, description="Show within, km/s", **LABELLED)
        self.button = widgets.Button(description="Find trajectories", button_style="primary")
        self.message, self.events = widgets.HTML(), widgets.HTML()
        self.choice = widgets.Dropdown(description="Trajectory", **LABELLED)
        self.picture = widgets.Image(format="png", layout={"max_width": "900px"})
        self.findings = widgets.VBox([self.choice, self.picture, self.events], layout={"display": "none"})
        self.result: gasp.Result | None = None
        self.button.on_click(self._search)
        self.choice.observe(self._show, "value")
        route = widgets.VBox([self.origin, *self.flybys, self.target, self.arrival])
        limits = [self.first_launch, self.last_launch, self.max_c3, self.max_days, self.min_altitude, self.margin]
        fields = widgets.HBox([route, widgets.VBox(limits)], layout={"flex_flow": "row wrap"})
        super().__init__([widgets.HTML(TABLE_STYLE), fields, self.button, self.message, self.findings])
        self.add_class("mission")

    def case(self) -> gasp.Case:
        if self.first_launch.value is None or self.last_launch.value is None:
            raise gasp.InputError("a launch date is empty; pick both")
        flybys = [flyby.value for flyby in self.flybys if flyby.value != NO_FLYBY]
        window = [self.first_launch.value, self.last_launch.value]
        return gasp.make_case(
            {
                "sequence": [self.origin.value, *flybys, self.target.value],
                "launch": {"window": window, **_if_given("max_c3_km2s2", self.max_c3)},
                "flyby": _if_given("min_altitude_km", self.min_altitude) if flybys else {},
                "arrival": {"cost": self.arrival.value},
                **_if_given("max_total_days", self.max_days),
            }
        )

    def _search(self, _: object) -> None:
        self.button.disabled, self.findings.layout.display = True, "none"
        self.result, self.choice.options = None, {}
        self.message.value = "Searching. The very first search also compiles, for about a minute."
        try:
            self.result = gasp.search(self.case(), self.margin.value, seconds=BUDGET_SECONDS)
        except (gasp.InputError, gasp.NoTrajectoryError) as error:
            self.message.value = tag("p", tag("strong", str(error)), role="alert")
            return
        finally:
            self.button.disabled = False
        self.message.value = self.result._repr_html_()
        if ranked := list(enumerate(self.result.solutions)):
            self.choice.options = {f"{k + 1}: {found.dv_kms:.3f} km/s": k for k, found in ranked}
            self.choice.value, self.findings.layout.display = 0, None

    def _show(self, _: object) -> None:
        if self.result is not None and self.choice.value is not None:
            chosen = self.result.solutions[self.choice.value]
            self.picture.value = rendered(lambda: trajectory_figure(chosen), "png", 90)
            self.events.value = chosen._repr_html_()


def _if_given(key: str, field: widgets.Text) -> dict[str, Any]:
    return {key: field.value} if field.value.strip() else {}
