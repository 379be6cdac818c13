"""The models under test, each with the growing sizes at which it is tried."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from qvrp.qubo import (
    PRICING_MODELS,
    SEPARATION_MODELS,
    PricingQubo,
    SeparationQubo,
    pricing_qubo,
    separation_qubo,
)
from qvrp.qubo.pricing.penalties import Penalty
from qvrp.runtime.errors import InputError
from qvrp.study.validate.references import AnyQubo

_CUSTOMERS = (3, 5, 8, 12, 18, 27)
_VARIABLES = (6, 10, 16, 24)

#: The name of one of our models, or a subclass of PricingQubo or SeparationQubo.
Model = str | Callable[[Any], AnyQubo]


class Rung(NamedTuple):
    """A way to build the model, for subproblems of so many customers."""

    customers: int
    build: Callable[[Any], AnyQubo]


class Subject(NamedTuple):
    name: str
    prices: bool
    rungs: list[Rung]


def subjects(
    models: Sequence[Model] | Model | None, customers: int, penalty: Penalty, seed: int
) -> list[Subject]:
    if models is None:
        models = (*PRICING_MODELS, *SEPARATION_MODELS)
    elif isinstance(models, str) or not isinstance(models, Sequence):
        models = [models]
    found = [_subject(model, customers, penalty, seed) for model in dict.fromkeys(models)]
    if not found:
        raise InputError("name at least one model to validate")
    names = [subject.name for subject in found]
    # Verdicts are filed by name, so namesakes must not vouch for each other.
    return [
        subject._replace(name=f"{name} #{at + 1}") if names.count(name) > 1 else subject
        for at, (name, subject) in enumerate(zip(names, found, strict=True))
    ]


def _subject(model: Model, customers: int, penalty: Penalty, seed: int) -> Subject:
    sizes = [*(size for size in _CUSTOMERS if size < customers), customers]
    if not isinstance(model, str):
        kind = model.func if isinstance(model, partial) else model
        if not (isinstance(kind, type) and issubclass(kind, PricingQubo | SeparationQubo)):
            raise InputError(f"{model!r} is not a subclass of PricingQubo or SeparationQubo")
        rungs = [Rung(size, model) for size in sizes]
        return Subject(kind.__name__, issubclass(kind, PricingQubo), rungs)

    build: Callable[..., AnyQubo]
    if model in PRICING_MODELS:
        build = partial(pricing_qubo, model, penalty=penalty, seed=seed)
    elif model in SEPARATION_MODELS:
        build = partial(separation_qubo, model, seed=seed)
    else:
        known = ", ".join((*PRICING_MODELS, *SEPARATION_MODELS))
        raise InputError(f"no model is called {model!r}; try {known}")
    whole = [Rung(size, build) for size in sizes]
    limited = [Rung(customers, partial(build, variables=count)) for count in _VARIABLES]
    ladders = {"moves": limited, "rounded": limited, "fractional": [limited[0], *whole]}
    return Subject(model, model in PRICING_MODELS, ladders.get(model, whole))
