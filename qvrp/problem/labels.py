"""Lines up the labelled tables of pandas, so that no label is ignored."""

from typing import Any

_BY_NODE = ("demands", "time_windows", "service_times", "coordinates", "stop_names")
_BY_ARC = ("distances", "travel_times")


def aligned(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields as plain arrays, all in the order of the demands' labels.

    If the demands have none, the order is that of ``stop_names``. Failing that too, nothing says
    which order is meant, and all labels must agree as they stand.
    """
    tables = {name: fields[name] for name in _BY_NODE + _BY_ARC if hasattr(fields.get(name), "loc")}
    axes = [
        (name, axis, list(labels))
        for name, table in tables.items()
        for axis, labels in enumerate(table.axes if name in _BY_ARC else table.axes[:1])
    ]
    named = [(name, axis, labels) for name, axis, labels in axes if not _is_counting(labels)]
    plain = {name: table.to_numpy() for name, table in tables.items()}
    if "stop_names" in plain:
        plain["stop_names"] = plain["stop_names"].tolist()
    if not named:
        return fields | plain

    order, settled = _texts(named[0][2]), named[0][0] == "demands"
    names = plain.get("stop_names", fields.get("stop_names"))
    if not settled and isinstance(names, list | tuple) and set(_texts(names)) == set(order):
        order, settled = _texts(names), True
    for name, axis, labels in axes:
        found = _texts(labels)
        if found == order or (_is_counting(labels) and set(found) != set(order)):
            continue
        _check_reordering(f"the {('row', 'column')[axis]} labels of {name}", found, order, settled)
        place = {label: index for index, label in enumerate(found)}
        places = [place[label] for label in order]
        table = plain[name]
        plain[name] = (
            [table[i] for i in places] if name == "stop_names" else table.take(places, axis)
        )
    if names is None and all(isinstance(label, str) for label in named[0][2]):
        plain["stop_names"] = order
    return fields | plain


def _is_counting(labels: list[Any]) -> bool:
    return labels == list(range(len(labels)))


def _texts(labels: Any) -> list[str]:
    """A CSV gives the same id as a number in the index and as text in the header."""
    return [str(label).strip() for label in labels]


def _check_reordering(what: str, found: list[str], order: list[str], settled: bool) -> None:
    if odd := sorted(set(found) ^ set(order)):
        raise ValueError(
            f"{what} differ from those of the other tables in {odd[0]!r}; "
            "give all the same labels, or pass plain arrays"
        )
    if len(set(found)) < len(found) or len(set(order)) < len(order):
        raise ValueError(f"{what} repeat, so they cannot be lined up; pass plain arrays")
    if not settled:
        raise ValueError(
            f"{what} are in another order than the other labels; pass the demands as a Series "
            "with the same labels, the depot first"
        )
