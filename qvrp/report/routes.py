"""An instance's fleet and a solution's routes, for the terminal."""

from qvrp.formats.itinerary import Itinerary, itineraries, stop_name
from qvrp.problem import Instance
from qvrp.problem.result import Result
from qvrp.report.columns import aligned
from qvrp.report.wording import amount, counted, printable


def heading(instance: Instance) -> str:
    fleet, facts = instance.vehicle_types, [counted(instance.customers, "customer")]
    if instance.depots > 1:
        facts.append(counted(instance.depots, "depot"))
    if instance.time_windows is not None:
        facts.append("time windows")
    if instance.capacity is None and len(fleet) > 1:
        facts.append(counted(len(fleet), "vehicle type"))
    else:
        facts.append(f"capacity {amount(fleet[0].capacity)}")
    if instance.vehicles == instance.min_vehicles:
        facts.append(f"exactly {counted(instance.min_vehicles, 'vehicle')}")
    else:
        if instance.min_vehicles:
            facts.append(f"at least {counted(instance.min_vehicles, 'vehicle')}")
        if instance.vehicles:
            facts.append(f"at most {counted(instance.vehicles, 'vehicle')}")
    return f"{instance.name or 'Instance'}: {', '.join(facts)}"


def route_paragraphs(instance: Instance, result: Result) -> list[list[str]]:
    """A line for each route, with its timetable where time matters, and then the fleet's use."""
    tours = itineraries(instance, result)
    if instance.timed:
        routes = [[_line(instance, tour), *_timetable(instance, tour)] for tour in tours]
    else:
        routes = [[_line(instance, tour) for tour in tours]]
    return [*routes, _fleet_table(instance, tours) if instance.fleet and tours else []]


def vehicle_text(instance: Instance, index: int) -> str | None:
    """What tells this type from the others, if anything does."""
    kind = instance.vehicle_types[index]
    by_depot = len({other.depot for other in instance.vehicle_types}) == len(instance.vehicle_types)
    name = kind.name or (None if by_depot else instance.vehicle_names[index])
    depot = f"from {stop_name(instance, kind.depot)}" if instance.depots > 1 else None
    return " ".join(filter(None, (name, depot))) or None


def _line(instance: Instance, tour: Itinerary) -> str:
    if instance.stop_names:
        stops = " -> ".join(instance.stop_names[visit.node] for visit in tour.visits)
    else:
        stops = " ".join(map(str, tour.route))
    kind = instance.vehicle_types[tour.vehicle]
    facts = [vehicle_text(instance, tour.vehicle), f"load {amount(tour.load)}"]
    if not kind.returns:
        facts.append("no return")
    if (kind.fixed_cost, kind.distance_cost) != (0, 1):
        facts.append(f"distance {amount(tour.distance)}")
    facts.append(f"cost {amount(tour.cost)}")
    return f"Route #{tour.number}: {stops}  ({', '.join(filter(None, facts))})"


def _timetable(instance: Instance, tour: Itinerary) -> list[str]:
    def time(moment: float) -> str:
        shorter = round(moment, 2) if moment >= 1 and not instance.clock_times else moment
        return instance.clock(shorter)

    windows = instance.time_windows is not None
    rows = [["stop", "arrive", "start", "leave", "window" if windows else ""]]
    for at, visit in enumerate(tour.visits):
        earliest, latest = instance.windows[visit.node].tolist()
        window = f"{time(earliest)} to {time(latest)}"
        if latest == float("inf"):
            window = f"from {time(earliest)}" if earliest else ""
        home = at > len(tour.route)
        rows.append(
            [
                printable(stop_name(instance, visit.node)),
                time(visit.arrival) if at else "",
                "" if home or (not at and visit.start == visit.departure) else time(visit.start),
                "" if home else time(visit.departure),
                window,
            ]
        )
    return [f"  {line}" for line in aligned(rows, left=1)]


def _fleet_table(instance: Instance, tours: list[Itinerary]) -> list[str]:
    """Limits that no type has are left out."""
    fleet = instance.vehicle_types
    used = [sum(tour.vehicle == index for tour in tours) for index in range(len(fleet))]
    columns = {
        "Fleet:": [printable(vehicle_text(instance, k) or "vehicles") for k in range(len(fleet))],
        "used": [
            f"{routes}" if kind.count is None else f"{routes} of {kind.count}"
            for routes, kind in zip(used, fleet, strict=True)
        ],
        "capacity": [amount(kind.capacity) for kind in fleet],
    }
    for field in ("fixed_cost", "distance_cost", "max_distance", "max_duration"):
        values = [getattr(kind, field) for kind in fleet]
        if set(values) != {type(fleet[0]).model_fields[field].default}:
            columns[field.replace("_", " ")] = list(map(amount, values))
    return aligned([list(columns), *zip(*columns.values(), strict=True)], left=1)
