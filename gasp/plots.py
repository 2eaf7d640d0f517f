"""Pictures of cases and results. Each function draws on the matplotlib axes given, or on new ones, and returns them."""

from gasp.views.plotting.charts import gap, launch, rounds, solutions
from gasp.views.plotting.flight import trajectory
from gasp.views.plotting.porkchops import porkchop
from gasp.views.plotting.survivors import cells

__all__ = ["cells", "gap", "launch", "porkchop", "rounds", "solutions", "trajectory"]
