"""Lists what users' programs can rely on, one promise a line. Run as a module, it prints them."""

import dataclasses
import inspect
import io
import json
from contextlib import redirect_stdout
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel

import qvrp
import qvrp_backends
from qvrp.cli import COMMANDS, build_parser, main
from qvrp_backends.catalogue import Catalogue

EXAMPLE = Path(__file__).parents[1] / "examples" / "town.vrp"

# The methods and properties that the manual offers. Fields are listed by themselves.
MEMBERS = {
    "qvrp.Instance": ["customers", "replace"],
    "qvrp.PricingQubo": ["constraints", "decode", "encode", "neighbourhood", "soft"],
    "qvrp.SeparationQubo": ["constraints", "decode", "encode", "neighbourhood", "soft"],
    "qvrp_backends.Backend": ["close", "sample", "sample_batch", "usage"],
}

# A default that decides nothing but speed may change. The call that spells it out must still work.
FORMER_DEFAULTS = {"lp": ("glop", "highs"), "memory_limit": (1024,)}


def names():
    for package in (qvrp, qvrp_backends):
        for name in package.__all__:
            path, thing = f"{package.__name__}.{name}", getattr(package, name)
            yield from _callable(path, thing)
            if inspect.isclass(thing) and issubclass(thing, BaseException):
                yield f"{path} is a {thing.__base__.__name__}"
            yield from _fields(path, thing)
            for member in MEMBERS.get(path, ()):
                yield from _callable(f"{path}.{member}", getattr(thing, member))
    yield from _fields("qvrp.validate()", get_type_hints(qvrp.validate)["return"])
    yield from _fields("qvrp.read_qubo()", get_type_hints(qvrp.read_qubo)["return"], deep=False)


def _callable(path, thing):
    yield path
    if inspect.isfunction(thing):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            positional = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
            if parameter.name == "self":
                continue
            bare = parameter.replace(annotation=parameter.empty)
            yield f"{path}({bare})" + (f" at {place}" if positional else "")
            for former in FORMER_DEFAULTS.get(parameter.name, ()):
                if {former, type(former)} & set(get_args(parameter.annotation)):
                    yield f"{path}({bare.replace(default=former)})"


def _fields(path, kind, deep=True):
    """The fields of a record and of the records in it, which are also its JSON keys."""
    if get_origin(kind) is Literal:
        yield from (f"{path} may be {value!r}" for value in get_args(kind))
    elif get_origin(kind) is not None:
        for part in get_args(kind):
            yield from _fields(path, part)
    elif inspect.isclass(kind):
        for name, inner in _annotations(kind).items():
            yield f"{path}.{name}"
            yield from _fields(f"{path}.{name}", inner) if deep else ()


def _annotations(kind):
    if issubclass(kind, BaseModel):
        stored = {name: field.annotation for name, field in kind.model_fields.items()}
        return stored | dict.fromkeys(kind.model_computed_fields)
    return get_type_hints(kind) if dataclasses.is_dataclass(kind) else {}


def actions(command):
    commands = build_parser(command)._subparsers._group_actions[0]
    return [action for action in commands.choices[command]._actions if action.dest != "help"]


def flags():
    for command in COMMANDS:
        yield f"qvrp {command}"
        for action in actions(command):
            for flag in action.option_strings or [action.metavar]:
                yield f"qvrp {command} {flag}"
                yield from (f"qvrp {command} {flag} {choice}" for choice in action.choices or ())


def printed_keys():
    """The other commands print the records that ``names`` lists."""
    with redirect_stdout(io.StringIO()) as out:
        assert main(["qubo", str(EXAMPLE), "--json", "--quiet"]) == 0
    yield from (f"qvrp qubo prints .{key}" for key in json.loads(out.getvalue()))
    yield from _fields("qvrp backends prints ", Catalogue)


def promises():
    return {*names(), *flags(), *printed_keys()}


if __name__ == "__main__":
    print(*sorted(promises()), sep="\n")
