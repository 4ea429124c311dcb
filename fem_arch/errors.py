"""What the library raises and warns with."""


class FemArchError(Exception):
    """The base of every error that the library raises on purpose."""


class ModelError(FemArchError, ValueError):
    """Bad input. The message names the file, the key and the mend."""


class UnknownNameError(ModelError, KeyError):
    """A result was asked for a name that it lacks."""

    __str__ = ModelError.__str__


class SolveError(FemArchError):
    """A valid model with no solution, such as a mechanism."""


class FemArchWarning(UserWarning):
    """The model was solved, but something about it or its accuracy deserves a look."""
