"""The page of one module of the Python reference, from its docstrings.

The modules are imported, since a tool that reads their source would miss the keywords that `takes_rules` adds.
"""

import inspect
import re
from functools import cached_property
from importlib import import_module

from ef1.market.model.rules import USUAL_MODE

EXAMPLE = re.compile(r"^>>> .*?(?=\n\n|\Z)", re.MULTILINE | re.DOTALL)
OF_EVERY_RESULT = "summary", "details", "to_json"  # the overview has those


def reference_of(module_name):
    module = import_module(module_name)
    parts = [f"# {module_name}", "The [overview](../reference/python.md) says what all functions have in common."]
    public = {name: getattr(module, name) for name in module.__all__}
    for name in sorted(public, key=lambda name: (inspect.isclass(public[name]), name)):
        parts += entry(f"## {name}", name, public[name])
        for member, thing in members(public[name]):
            parts += entry(f"### {name}.{member}", member, thing)
    return "\n\n".join(parts) + "\n"


def members(owner):
    """The methods and properties of a class that have a docstring, in the order of the source."""
    found = {}
    for base in owner.__mro__ if inspect.isclass(owner) else ():
        if base.__module__.startswith("ef1."):
            found |= {name: getattr(owner, name) for name in vars(base) if not name.startswith("_")}
    return [
        (name, thing)
        for name, thing in found.items()
        if (inspect.isfunction(thing) or isinstance(thing, property | cached_property))
        and thing.__doc__
        and not (name in OF_EVERY_RESULT and hasattr(owner, "summary"))
    ]


def entry(heading, name, thing):
    text = inspect.cleandoc(thing.__doc__)
    is_called = inspect.isfunction(thing) or (inspect.isclass(thing) and ">>>" in text)  # others are only returned
    call = [f"```{{.python .signature}}\n{name}({', '.join(parameters(thing))})\n```"] if is_called else []
    return [heading, *call, EXAMPLE.sub(lambda example: f"```pycon\n{example[0]}\n```", text)]


def parameters(function):
    """Without their types, most of which are names that only the source defines."""
    has_star = False
    for each in inspect.signature(function).parameters.values():
        if each.name == "self" or each.name.startswith("_"):
            continue
        if each.kind is each.KEYWORD_ONLY and not has_star:
            has_star = True
            yield "*"
        if each.default is each.empty:
            yield str(each.replace(annotation=each.empty))
        elif each.default is USUAL_MODE:  # which depends on the market
            yield f"{each.name}=..."
        else:
            yield f"{each.name}={getattr(each.default, '__name__', repr(each.default))}"
