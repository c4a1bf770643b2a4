"""The one exception that users are meant to see."""


class WindchestError(ValueError):
    """Bad input or a missing resource. The message names the file, the place and the cure."""
