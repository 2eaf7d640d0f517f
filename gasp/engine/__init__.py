"""The search: cells, the cascade that prunes them, and refinement of the survivors."""
