"""The regression benchmark, and the independent checks that it and the tests share."""
