"""The `gasp` command. Each subcommand is a module with `add_to(commands)` and `execute(options)`.

They import numpy and the engine only once the input has been checked, so help and mistakes are answered at once.
"""
