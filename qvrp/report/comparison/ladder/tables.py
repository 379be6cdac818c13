"""The ladder's tables, and its figure for the terminal, as plain text."""

import math
from collections.abc import Callable, Sequence

from qvrp.report.comparison import digits
from qvrp.report.comparison.ladder.board import Board, Place, shot_time, side_of
from qvrp.report.wording import counted, printable
from qvrp.study.compare.analysis.ladder.intervals import MANY_INSTANCES
from qvrp.study.compare.analysis.ladder.matchups import Matchup
from qvrp.study.compare.analysis.ladder.standings import MOST_MISSED, Standing

Table = list[list[str]]

_BAR = 36  # characters


def bars(board: Board) -> Table:
    """The hit rates on the top rung of each task. Each tenfold step has the same length."""
    shown = [
        one
        for task in board.tasks
        for one in board.foremost(board.top(task))
        if one.role != "classical"
    ]
    decades = 1 - math.floor(math.log10(min((one.hit_rate for one in shown), default=1)))
    rows, before = [], None
    for one in shown:
        length = round(_BAR * (1 + math.log10(one.hit_rate) / decades))
        place = f"{one.task} at {one.variables}"
        mark = "#" if one.role == "sampler" else "="
        mark = "." if one.missed > MOST_MISSED * one.qubos else mark
        bar = f"{mark * length} {'<' * bool(one.missed)}{digits.chance(one.hit_rate)}"
        rows.append([place * (place != before), board.name(one.backend), bar])
        before = place
    return rows


def standings(board: Board, shown: Sequence[Standing], *, brief: bool = False) -> Table:
    """``brief`` leaves out what a terminal has no room for."""
    columns: dict[str, Callable[[Standing], str]] = {
        "method": lambda one: board.name(one.backend),
        "role": lambda one: "strongest control" if one.strongest_control else one.role,
        "variables": lambda one: str(one.variables),
        "QUBOs hit": lambda one: f"{one.qubos - one.missed}/{one.qubos}",
        "shots": lambda one: f"{one.shots:,}" if one.shots else "exact",
        "hit rate": _hit_rate,
        "repaired": lambda one: _repaired(one, brief),
        "shots to target": lambda one: _shots_to_target(one, brief),
        "break-even": lambda one: _break_even(one) if one.break_even_seconds else "-",
        "shot time": lambda one: digits.duration(shot_time(one)),
        "building": lambda one: digits.duration(one.build_seconds),
        "two-qubit depth": lambda one: str(one.two_qubit_depth or "-"),
    }
    for heading in ("shots", "building", "two-qubit depth") if brief else ():
        del columns[heading]
    return [list(columns), *([cell(one) for cell in columns.values()] for one in shown)]


def matchups(board: Board, places: Sequence[Place], *, brief: bool = False) -> Table:
    """``brief`` keeps the pairs of back ends, and each against the strongest control."""
    repaired = {
        (one.task, one.variables, one.first, one.second): one
        for one in board.comparison.matchups
        if one.measure == "repaired_hit_rate"
    }
    rows = [["first", "second", "winner", "variables", "hits, first / second", "repaired"]]
    for place in places:
        rivals = {
            x.backend for x in board.rungs[place] if x.role == "sampler" or x.strongest_control
        }
        for one in board.comparison.matchups:
            here = one.measure == "hit_rate" and (one.task, one.variables) == place
            if here and (one.second in rivals or not brief):
                names = [board.name(one.first), board.name(one.second)]
                mended = repaired[*place, one.first, one.second]
                rows.append([*names, one.finding, str(place[1]), _ratio(one), _ratio(mended)])
    return rows if len(rows) > 1 else []


def growth(board: Board, task: str) -> Table:
    rows = [
        [
            board.name(one.backend),
            ", ".join(map(str, one.sizes)),
            _spanning(
                "{:.3f}".format if (one.high or 0) - (one.low or -1) < 0.05 else "{:.2f}".format,
                one.factor,
                one.low,
                one.high,
            ),
        ]
        for one in board.comparison.growth
        if one.task == task
    ]
    return (
        [["method", "fitted at", "shots to target grow for each variable by"], *rows]
        if rows
        else []
    )


def notes(board: Board) -> list[str]:
    """What the intervals are over, whose shot times these are, and which rungs are missing."""
    ladder, lines = board.comparison.ladder, []
    if any(one.instances < MANY_INSTANCES for one in ladder):
        lines.append(
            f"On rungs with fewer than {MANY_INSTANCES} instances, QUBOs are the units of the "
            "intervals, which then hold for these instances only."
        )
    timed = [one for one in ladder if one.shot_device and one.kind == "simulated"]
    for source in dict.fromkeys(one.shot_device or "" for one in timed):
        names = dict.fromkeys(printable(one.backend) for one in timed if one.shot_device == source)
        lines.append(f"Shot times by the timing data of {printable(source)}: {'; '.join(names)}.")
    for gap in board.comparison.unfilled:
        lines.append(
            f"{gap.task.capitalize()} at {gap.variables} variables: no QUBO of that size with "
            f"something to find came from {printable(', '.join(gap.instances))}."
        )
    cut = [row for row in board.comparison.rows if row.task and row.status == "ok" and row.reason]
    for backend, reason in dict.fromkeys((row.backend, row.reason) for row in cut):
        runs = counted(sum((row.backend, row.reason) == (backend, reason) for row in cut), "run")
        lines.append(f"{runs} of {board.name(backend)} had {printable(reason)}.")
    return lines


def _hit_rate(one: Standing) -> str:
    if one.missed:
        return f"<{digits.chance(one.hit_rate)}"
    return _spanning(digits.chance, one.hit_rate, one.hit_rate_low, one.hit_rate_high)


def _repaired(one: Standing, brief: bool) -> str:
    if brief or one.repaired_missed:
        return "<" * bool(one.repaired_missed) + digits.chance(one.repaired_hit_rate)
    ends = one.repaired_hit_rate_low, one.repaired_hit_rate_high
    return _spanning(digits.chance, one.repaired_hit_rate, *ends)


def _shots_to_target(one: Standing, brief: bool) -> str:
    def whole(shots: float) -> str:
        return digits.significant(shots) if shots >= 10 else str(math.ceil(shots))

    if brief or one.missed:
        return ">" * bool(one.missed) + whole(one.shots_to_target)
    return _spanning(whole, one.shots_to_target, one.shots_to_target_low, one.shots_to_target_high)


def _break_even(one: Standing) -> str:
    return "<" * bool(one.missed) + digits.duration(one.break_even_seconds)


def _ratio(one: Matchup) -> str:
    if one.first_missed == one.second_missed == one.qubos:
        return "no hits"
    return side_of(one) + _spanning(digits.ratio, one.ratio, one.low, one.high)


def _spanning(
    show: Callable[[float], str], value: float, low: float | None, high: float | None
) -> str:
    if low and high and show(low) == show(high):
        return show(value)
    return f"{show(value)} ({digits.span(show, low, high)})"
