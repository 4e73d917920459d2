"""Errors and warnings about a user's data. Each says where, what, and what to do."""

import warnings


class InputError(ValueError):
    """An input, or a place to write to, cannot be used as it is."""


class ModelError(InputError):
    """A model file is damaged, or is not one that this version can use."""


class InputWarning(UserWarning):
    """An input was odd, and was read in the documented way."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
