"""Lists the public names, their parameters and the commands' flags, of whichever version is run."""

import inspect
import re
from importlib import import_module

import click

import grammar_parsers as gp
from grammar_parsers.cli.main import main

# What the manual of 0.1.0 imports from outside the top level.
DEEP_NAMES = {
    "converters.headed_tree": ["from_headed_tree", "to_headed_tree"],
    "structures.dialogue": ["Dialogue", "Relation", "Unit"],
    "report.page": ["format_page"],
    "report.svg": ["draw_svg"],
}
# Private members, those that scikit-learn generates, and the hook that only `load` can call.
_PLUMBING = re.compile(r"_|set_\w+_request$|restore$")


def names():
    """For each public name and member, its parameters, or None if it cannot be called."""
    found = {}
    for name in gp.__all__:
        thing = getattr(gp, name)
        found[name] = _parameters(thing)
        for member in _members(thing) if inspect.isclass(thing) else ():
            found[f"{name}.{member}"] = _parameters(getattr(thing, member))
    for module, members in DEEP_NAMES.items():
        for member in members:
            thing = getattr(import_module(f"grammar_parsers.{module}"), member)
            found[f"{module}.{member}"] = _parameters(thing)
    return found


def flags():
    """For each flag of each command, the values that it lists, or whether it takes one."""
    return {
        f"{name} {flag}": _values(option)
        for name, command in main.commands.items()
        for option in command.params
        if isinstance(option, click.Option)
        for flag in [*option.opts, *option.secondary_opts]
    }


def _members(cls):
    ours = (base for base in cls.__mro__ if base.__module__.startswith("grammar_parsers"))
    return sorted({name for base in ours for name in vars(base) if not _PLUMBING.match(name)})


def _parameters(thing):
    """Each as "name", "name=default", "*name" or "**name", with "*" before keyword-only ones."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return None
    listed = []
    for one in inspect.signature(thing).parameters.values():
        if one.kind is one.KEYWORD_ONLY and not any(text[0] == "*" for text in listed):
            listed.append("*")
        text = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "") + one.name
        if one.default is not one.empty:
            plain = isinstance(one.default, str | int | float | None)
            text += f"={one.default!r}" if plain else "=..."
        listed.append(text)
    return listed


def _values(option):
    if isinstance(option.type, click.Choice):
        return list(option.type.choices)
    return "switch" if option.is_flag else "value"
