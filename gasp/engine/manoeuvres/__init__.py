"""The search for cases with deep-space manoeuvres. It bounds nothing: `gasp.engine.coasts` does."""
