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


def need_kind(value: object, kind: type | tuple[type, ...], function: str, mend: str) -> None:
    """For the first argument of a public function."""
    if not isinstance(value, kind):
        names = " or ".join(k.__name__ for k in (kind if isinstance(kind, tuple) else (kind,)))
        article = "an" if names[0] in "AEIOU" else "a"
        raise ModelError(f"{function} takes {article} {names}, not {type(value).__name__}; {mend}")
