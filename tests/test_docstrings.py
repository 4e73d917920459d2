"""The API reference is made from the docstrings, so each must be complete and true."""

import doctest
import inspect
import re

import pytest

import grammar_parsers as gp

NAMES = [name for name in gp.__all__ if name != "__version__"]
# scikit-learn's protocol, which its own manual describes, and the hook that only `load` calls.
PLUMBING = re.compile(r"_|[gs]et_params$|set_\w+_request$|restore$")


def documented(name):
    """The public class or function, and the methods and properties that this package gives it."""
    thing = getattr(gp, name)
    found = {name: thing}
    for base in thing.__mro__ if inspect.isclass(thing) else ():
        if base.__module__.startswith("grammar_parsers"):
            for member, value in vars(base).items():
                is_code = inspect.isfunction(value) or isinstance(value, property | classmethod)
                if is_code and not PLUMBING.match(member):
                    found[f"{name}.{member}"] = getattr(thing, member)
    return found


def section(thing, title):
    match = re.search(rf"^{title}\n-+\n(.*?)(?=\n\n\w+\n-+\n|\Z)", own_doc(thing), re.M | re.S)
    return match[1] if match else ""


def own_doc(thing):
    return inspect.cleandoc(thing.__doc__ or "")


def parameters(thing):
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return set()
    return set(inspect.signature(thing).parameters) - {"self"}


@pytest.mark.parametrize("name", NAMES)
def test_a_docstring_lists_exactly_the_parameters(name):
    for place, thing in documented(name).items():
        assert own_doc(thing), place
        heads = re.findall(r"^(\S.*?)(?: :.*)?$", section(thing, "Parameters"), re.M)
        listed = {one.lstrip("*") for head in heads for one in head.split(", ")}
        assert listed == parameters(thing), place


@pytest.mark.parametrize("name", [name for name in NAMES if inspect.isfunction(getattr(gp, name))])
def test_a_function_says_what_it_returns(name):
    function = getattr(gp, name)
    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    assert bool(section(function, "Returns")) != returns_nothing


@pytest.mark.parametrize("name", NAMES)
def test_the_examples_give_the_output_that_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ">>>" in section(getattr(gp, name), "Examples")
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    for place, thing in documented(name).items():
        assert "+SKIP" not in own_doc(thing)
        examples = doctest.DocTestParser().get_doctest(own_doc(thing), {}, place, None, 0)
        runner.run(examples, out=report.append)
    assert not report, "".join(report)
