"""The pictures, in matplotlib. `gasp.plots` names the public ones."""
