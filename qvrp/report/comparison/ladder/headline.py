"""The sentences that a report opens with: who won, by how much, and whether that is of any use."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from qvrp.report.comparison import digits
from qvrp.report.comparison.ladder.board import Board, Place, reverse, side_of, time_to_target
from qvrp.report.wording import printable
from qvrp.study.compare.analysis.ladder.matchups import Matchup
from qvrp.study.compare.analysis.ladder.standings import Standing
from qvrp.study.compare.analysis.result import Comparison
from qvrp.study.compare.design.ladder import DESCENT
from qvrp.study.compare.design.settings import Subproblem


def headline(comparison: Comparison) -> list[str]:
    board = Board(comparison)
    climbs: dict[str, dict[Place, Standing]] = defaultdict(dict)
    for one in comparison.ladder:
        if one.role == "sampler":
            climbs[one.backend][one.task, one.variables] = one
    if not climbs:
        return paired_sentences(comparison)
    sentences = [
        _against_controls(board, climbs),
        *(_winner(board, task) for task in board.tasks),
        f"{_against_the_clock(board, climbs)} {_descent_in_time(board)}".strip(),
    ]
    return [sentence for sentence in sentences if sentence]


def paired_sentences(comparison: Comparison) -> list[str]:
    board = Board(comparison)
    paired = [one for one in comparison.matchups if one.experiment == "paired"]
    return [
        f"Optimal samples on paired QUBOs of {one.variables} variables: {board.name(one.first)} "
        f"{_clause(one, board.name(one.second))}."
        for one in (one if one.ratio >= 1 else reverse(one) for one in paired)
    ]


def _against_controls(board: Board, climbs: dict[str, dict[Place, Standing]]) -> str:
    strongest = Counter(one.backend for one in board.comparison.ladder if one.strongest_control)
    if not strongest:
        return "No control took part, so nothing here shows that a sampler beats chance."
    ((name, count),) = strongest.most_common(1)
    clauses = []
    for backend, own in climbs.items():
        won, lost = [], 0
        for place in own:
            met = (board.matchup(place, backend, x.backend) for x in board.having(place, "control"))
            findings = {matchup.finding for matchup in met if matchup}
            won += [place] if findings == {"first"} else []
            lost += "second" in findings
        where = f" ({_places(won)})" if 0 < len(won) < len(own) else ""
        clauses.append(
            f"{board.name(backend)} loses to a control on {_share(lost, len(own))}, and beats "
            f"every control on {_share(len(won), len(own), bare=True)}{where}."
        )
    who = f"greedy descent ({name})" if name == DESCENT else printable(name)
    return " ".join(
        [f"The strongest control is {who}, on {_share(count, strongest.total())}.", *clauses]
    )


def _winner(board: Board, task: Subproblem) -> str:
    place = board.top(task)
    names = [one.backend for one in board.having(place, "sampler")]

    def met(name: str, rivals: Sequence[str]) -> list[Matchup]:
        return list(filter(None, (board.matchup(place, name, rival) for rival in rivals)))

    if not names:
        return ""
    leader = max(names, key=lambda name: min((one.ratio for one in met(name, names)), default=1))
    strongest = board.strongest(place)
    clauses = [_clause(one, board.name(one.second)) for one in met(leader, names)]
    clauses += [
        _clause(one, f"the strongest control, {printable(one.second)}")
        for one in met(leader, [strongest.backend] if strongest else [])
    ]
    if not clauses:
        return ""
    told = ". It ".join(clauses)
    return f"{task.capitalize()} at {place[1]} variables: {board.name(leader)} {told}."


def _clause(one: Matchup, rival: str) -> str:
    if one.first_missed == one.second_missed == one.qubos:
        return f"had no hit, and nor had {rival}"
    span = digits.span(digits.ratio, one.low, one.high)
    if one.finding == "undecided":
        missed = f", which had no hit on {one.second_missed} of {one.qubos} QUBOs"
        return f"cannot be told from {rival}{missed * bool(one.second_missed)} (ratio: {span})"
    bound = {">": "at least ", "<": "at most "}.get(side_of(one), "")
    times = f"{bound}{digits.ratio(one.ratio)} times"
    only = "only " * (one.finding == "second" and not bound)
    return f"hits the best answer {only}{times} ({span}) as often as {rival}"


def _against_the_clock(board: Board, climbs: dict[str, dict[Place, Standing]]) -> str:
    """Where a QUBO was missed, the time is a lower bound: it can show a lag, but no lead."""
    clauses = []
    for backend, own in climbs.items():
        lags = [
            (seconds / rival.cpu_seconds, one.missed)
            for place, one in own.items()
            for rival in board.having(place, "classical")
            if rival.cpu_seconds and (seconds := time_to_target(one, one.shots_to_target))
        ]
        if not lags:
            continue
        behind = sorted(pair for pair in lags if pair[0] > 1)
        text = f"{board.name(backend)} on {_share(len(behind), len(lags))}"
        if behind:
            ends = dict.fromkeys(digits.ratio(behind[end][0]) for end in (0, -1))
            text += f" (by a factor of {' to '.join(ends)}{' or more' * bool(behind[-1][1])})"
        clauses.append(text)
    aside = ", which in pricing and separation solves more than the QUBO holds," * (
        board.tasks != ["selection"]
    )
    opening = f"The solver's classical method{aside} reaches the target sooner than"
    return f"{opening} {'; sooner than '.join(clauses)}." if clauses else ""


def _descent_in_time(board: Board) -> str:
    """On tiny QUBOs almost anything is sooner than a classical solver's start. This shows it."""
    races = []
    for place, own in board.rungs.items():
        times = {one.backend: time_to_target(one, one.shots_to_target) for one in own}
        rivals = [times[one.backend] for one in board.having(place, "sampler")]
        if (ours := times.get(DESCENT)) and any(rivals):
            sure = not any(one.missed for one in own if one.backend == DESCENT)
            races.append(sure and ours < min(filter(None, rivals)))
    if not any(races):
        return ""
    return f"Greedy descent is sooner than every back end on {_share(sum(races), len(races))}."


def _share(count: int, total: int, *, bare: bool = False) -> str:
    if bare:
        return "none" if not count else "all" if count == total > 1 else str(count)
    if count == total:
        return "the only rung" if total == 1 else f"all {total} rungs"
    return f"{count} of {total} rungs" if count else "no rung"


def _places(places: Sequence[Place]) -> str:
    sizes = defaultdict(list)
    for task, size in places:
        sizes[task].append(str(size))
    return "; ".join(f"{task} at {', '.join(own)}" for task, own in sizes.items())
