"""Config strings: ``NAME[:TARGET][,key=value]...``."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from qvrp_backends.errors import SpecError

_Model = TypeVar("_Model", bound=BaseModel)

_FORM = "NAME[:TARGET][,key=value]..., such as qaoa:aer,reps=2"
_SECRET_KEY = re.compile(r"(token|api.?key|password|secret|credentials?)\s*[=:]", re.IGNORECASE)
# A pasted token: Leap's are a prefix and 40 hex digits, IBM's are 44 characters or more.
TOKEN_LIKE = re.compile(r"[\w-]{44,}|[0-9a-f]{32,}")


@dataclass(frozen=True)
class Spec:
    """A config string taken apart. Where a key is repeated, its last value counts."""

    name: str
    target: str | None
    options: dict[str, str]

    def __str__(self) -> str:
        head = self.name if self.target is None else f"{self.name}:{self.target}"
        return ",".join([head, *(f"{key}={value}" for key, value in self.options.items())])


def parse(text: str) -> Spec:
    if _SECRET_KEY.search(text) or TOKEN_LIKE.search(text):
        # Checked first, because every other message quotes the text.
        raise SpecError(
            "a config string must not hold a token, since it is written to logs and results; "
            "set DWAVE_API_TOKEN or QISKIT_IBM_TOKEN, or use the vendor's config file"
        )
    head, *items = (part.strip() for part in text.split(","))
    name, colon, target = (part.strip() for part in head.partition(":"))
    # Ocean's id of a solver has the form NAME;graph_id=ID.
    if not name or (colon and not target) or "=" in name + target.partition(";")[0]:
        raise SpecError(f"cannot read the back end {text!r}: write {_FORM}")
    options = {}
    for item in items:
        key, _, value = (part.strip() for part in item.partition("="))
        if not key or not value:
            raise SpecError(f"cannot read the option {item!r} in {text!r}: write {_FORM}")
        options[key.lower().replace("-", "_")] = value
    return Spec(name.lower(), target or None, options)


def unknown(what: str, word: str, known: Iterable[str]) -> SpecError:
    """The error for a word that is not among ``known``, with the nearest one if any is near."""
    choices = list(known)
    near = difflib.get_close_matches(word.lower(), choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    listed = f"Choose from: {', '.join(choices)}." if choices else "It takes none."
    return SpecError(f"{word!r} is not {what}.{hint} {listed}")


def check_options(spec: Spec, model: type[_Model]) -> _Model:
    for key in spec.options:
        if key not in model.model_fields:
            raise unknown(f"an option of {spec.name}", key, model.model_fields)
    try:
        return model.model_validate(spec.options)
    except ValidationError as error:
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ")
        key = str(fault["loc"][0]) if fault["loc"] else ""
        where = f"{key}={spec.options[key]}" if key in spec.options else key or "options"
        raise SpecError(f"bad {where} for {spec.name}: {reason[0].lower()}{reason[1:]}") from None
