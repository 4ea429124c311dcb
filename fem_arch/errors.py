"""What the library raises and warns with."""


class FemArchError(Exception):
    """The base of every error that the library raises on purpose."""


class ModelError(FemArchError, ValueError):
    """Bad input. The message names the file, the key and the mend."""


class SolveError(FemArchError):
    """A valid model with no solution, such as a mechanism."""


class FemArchWarning(UserWarning):
    """The model was solved, but something about it or its accuracy deserves a look."""
