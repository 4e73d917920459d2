"""Errors and warnings about a user's data. Each says where, what, and what to do."""

import warnings


class InputError(ValueError):
    """An input, or a place to write to, cannot be used as it is."""


class ModelError(InputError):
    """A model file is damaged, or is not one that this version can use."""


class UsageError(ValueError):
    """The options do not fit each other, the input or the output.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.parse_all(gp.sample_path("thread"), formalism="mst")
    Traceback (most recent call last):
    grammar_parsers.structures.errors.UsageError: --formalism mst is not for threads. Use plcfrs or pcfg.
    """  # noqa: E501


class InputWarning(UserWarning):
    """An input was odd, and was read in the documented way."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
