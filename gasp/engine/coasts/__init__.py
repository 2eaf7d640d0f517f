"""Manoeuvres in the cascade (report chapter 4): boxes tile the coast on each side of a burn, which joins them."""
