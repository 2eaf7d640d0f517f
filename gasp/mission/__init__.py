"""The case and the result as plain data, and their files."""
