"""The two ways a request can fail. Each message is one line that names the cause and the fix."""


class InputError(ValueError):
    """A case, file or argument that cannot be used."""


class NoTrajectoryError(RuntimeError):
    """A valid case whose limits no trajectory meets."""
