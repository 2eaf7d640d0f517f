"""One page about a result, which needs no other file and no network."""
