"""Ephemerides, conics, Lambert arcs and burns, each written once for floats and for series."""
