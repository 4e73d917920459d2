"""Errors and warnings about a user's data. Each says where, what, and what to do."""

import warnings


class InputError(ValueError):
    """An input, or a place to write to, cannot be used as it is.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Thread([])
    Traceback (most recent call last):
    grammar_parsers.structures.errors.InputError: a thread: the thread has no posts. Add one, ...
    """


class ModelError(InputError):
    """A model file is damaged, or is not one that this version can use.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.load(gp.sample_path("thread"))
    Traceback (most recent call last):
    grammar_parsers.structures.errors.ModelError: ...thread.jsonl: ...
    """


class UsageError(ValueError):
    """The options do not fit each other, the input or the output.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.parse_all(gp.sample_path("thread"), formalism="mst")
    Traceback (most recent call last):
    grammar_parsers.structures.errors.UsageError: --formalism mst is not for threads. ...
    """


class InputWarning(UserWarning):
    """An input was odd, and was read in the documented way.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> import warnings
    >>> warnings.simplefilter("error", gp.InputWarning)  # Stop at the first such input.
    """


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
