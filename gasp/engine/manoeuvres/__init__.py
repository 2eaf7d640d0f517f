"""The search for cases with deep-space manoeuvres. It bounds nothing, so its results are `heuristic`."""
