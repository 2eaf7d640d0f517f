"""Rigorous bounds on the global minimum, and certificates of them."""
