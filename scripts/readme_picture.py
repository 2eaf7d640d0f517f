"""Draws docs/cassini.png, the README's picture: python scripts/readme_picture.py [FILE]"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import gasp
from gasp import plots
from gasp.mission.files import write_bytes
from gasp.views.plotting.figures import rendered
from gasp.views.plotting.flight import event_handles

PICTURE = Path(__file__).parents[1] / "docs" / "cassini.png"


def picture() -> Figure:
    result = gasp.search(gasp.load_case("EVVEJS"))
    figure = Figure((12, 7.6), layout="constrained")
    above, below = figure.subfigures(2, squeeze=False, height_ratios=(4, 3.3)).flat
    whole, inner, key = above.subplots(1, 3)
    plots.trajectory(result, whole, legend=False)
    plots.trajectory(result, inner, view="inner", legend=False)
    title = f"The best EVVEJS: {result.best.dv_kms:.4f} km/s"
    key.legend(handles=event_handles(result.best), title=title, loc="center", frameon=False, labelspacing=1)
    key.set_axis_off()
    plots.cells(result, below.subplots()).set_title("What pruning leaves of the first leg, Earth to Venus")
    return figure


if __name__ == "__main__":
    write_bytes(sys.argv[1] if sys.argv[1:] else PICTURE, [rendered(picture, "png", 110)])
