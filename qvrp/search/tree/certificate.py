"""Writes a certificate: the part of a dossier that the result's claim rests on."""

import gzip
import json
import logging
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qvrp.formats.atomic import StrPath, write_atomically
from qvrp.master.rows import Rows
from qvrp.problem.network import Network
from qvrp.problem.resources import Cargo
from qvrp.problem.result import Result
from qvrp.runtime.errors import InputError
from qvrp.runtime.tolerances import RELATIVE_GAP, ROUNDING_MARGIN
from qvrp.search.node.data import HIGH, LOW, Node
from qvrp.search.node.steps import Step
from qvrp.search.state.first_bounds import plain_prices
from qvrp.search.state.incumbent import Incumbent
from qvrp.search.state.settings import Settings
from qvrp.search.tree.dossier import Dossier, Entry, Tree, bound_of, compact

FORMAT_VERSION = 1

# Duals are cut short, to a share of the claim or of its unit that no margin notices.
_DUAL_SHARE, _DUAL_UNITS = 1e-13, 1e-8


def open_dossier(dossier: Dossier, settings: Settings, cutoff: float, hopeless: bool) -> float:
    """Enter what is known before any LP, and return its bound.

    That the counts alone rule out every solution, a checker sees with no step.
    """
    network, types = settings.network, len(settings.network.vehicles)
    dossier.orders = [_order(settings, index) for index in np.flatnonzero(network.driving).tolist()]
    prices = np.minimum(plain_prices(network), 2 * cutoff)
    nothing = Rows.route_counts(network.customers + 1, np.zeros((0, 1)), 0, at_least=True)
    neighbours = settings.remembered | np.eye(network.customers + 1, dtype=np.bool_)
    bound = math.inf if hopeless else math.fsum(prices) * (1 - RELATIVE_GAP / 10)
    if not (dossier.tree or dossier.earlier):
        middles = np.full(types, 0.5)
        step = Step(nothing, prices, min(bound, 2 * cutoff), neighbours, False, middles)
        dossier.close_path("", [step.described(types)])
    return bound


def write_certificate(
    path: StrPath,
    result: Result,
    incumbent: Incumbent,
    dossier: Dossier,
    unfinished: Sequence[Node],
) -> None:
    tree = max(dossier.earlier, dossier.with_open(unfinished).tree, key=bound_of)
    status, bound, shown = result.status, result.lower_bound, bound_of(tree)
    needed = incumbent.cutoff if status in ("optimal", "infeasible") else _needed(incumbent, bound)
    if shown < needed:
        status, bound = "unknown" if result.cost is None else "feasible", incumbent.rounded(shown)
        needed = _needed(incumbent, bound)
        if needed < _needed(incumbent, result.lower_bound or math.inf):
            message = "The certificate shows only a bound of %.15g, which is less than the result."
            logging.getLogger("qvrp").warning(message, bound)
    if status in ("feasible", "unknown") and bound and not incumbent.unit(bound):
        bound *= 1 - RELATIVE_GAP / 2  # what a checker's rounding may lose
    found = result.cost is not None
    header = {
        "format": "qvrp-certificate",
        "format_version": FORMAT_VERSION,
        "status": status,
        "lower_bound": bound,
        "routes": result.routes if found else None,
        "route_vehicles": result.route_vehicles if found else None,
        "orders": dossier.orders or [["stops"]] * len(incumbent.instance.vehicle_types),
    }
    precision = min(_DUAL_SHARE * needed, _DUAL_UNITS * (incumbent.unit(needed) or math.inf))
    decimals = -math.floor(math.log10(precision)) if precision > 0 else 0
    body = _body(tree, list(dossier.texts.copy()), needed, decimals)
    try:
        write_atomically(path, gzip.compress(compact(header | body).encode(), 6, mtime=0))
    except InputError as error:  # a full disk must not cost the result too
        logging.getLogger("qvrp").warning("There is no certificate of this run: %s", error)


def _needed(incumbent: Incumbent, bound: float | None) -> float:
    """What every leaf must reach for a bound to be reported as this one."""
    unit = incumbent.unit(bound or 0.0) or 0.0
    return (bound or 0.0) - unit * (1 - ROUNDING_MARGIN) if bound else -math.inf


def _body(tree: Tree, texts: list[str], needed: float, decimals: int) -> dict[str, Any]:
    """Breadth first, and no further than the first step of a node that proves enough."""
    rows: dict[int, int] = {}
    neighbourhoods: dict[int, int] = {}

    def published(text: str) -> Any:
        step = json.loads(text)
        step["prices"] = [round(price, decimals) for price in step["prices"]]
        step["duals"] = [
            (rows.setdefault(row, len(rows)), round(dual, decimals)) for row, dual in step["duals"]
        ]
        if (known := step["neighbourhood"]) is not None:
            step["neighbourhood"] = neighbourhoods.setdefault(known, len(neighbourhoods))
        return step

    nodes, paths = [], [""] * (needed > -math.inf)
    for path in paths:
        steps, split = tree.get(path, Entry())
        enough = [place for place, step in enumerate(steps) if step.bound >= needed]
        shown = [published(x.text) for x in steps[: min(enough, default=None)] if x.reduces]
        node: dict[str, Any] = {"steps": shown, "split": None}
        if enough:
            shown.append(published(steps[enough[0]].text) | {"arcs": None, "enumerate": False})
        elif split is not None:
            children = [len(paths), len(paths) + 1]
            row = rows.setdefault(split[0], len(rows))
            node["split"] = {"row": row, "at": split[1], "children": children}
            paths += [path + LOW, path + HIGH]
        nodes.append(node)
    return {
        "rows": [json.loads(texts[place]) for place in rows],
        "neighbourhoods": [json.loads(texts[place]) for place in neighbourhoods],
        "nodes": nodes or [{"steps": [], "split": None}],
    }


def _order(settings: Settings, index: int) -> list[Any]:
    network = settings.network
    if not network.vehicles[index].count or settings.resources(index).weightless[1:].all():
        return ["stops"]
    source = settings.resources(index).forward.main.source
    if settings.lanes:
        source = settings.lanes[index].axis.resource.source
    if isinstance(source, str) and source != "demands":
        return [source]
    return _measure_name(network, index, source if isinstance(source, Cargo) else None)


def _measure_name(network: Network, index: int, cargo: Cargo | None) -> list[Any]:
    measure = next(
        measure
        for measure in network.measures
        if cargo is None
        or (measure.limits[index] == cargo.capacity and (measure.amounts == cargo.amounts).all())
    )
    if cargo is not None and cargo.pickups is not None:
        return ["both", measure.kind]
    return ["stops"] if measure.name == "stops" else [measure.name, measure.kind]
