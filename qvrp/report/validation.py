"""The summary of ``qvrp validate``."""

from collections.abc import Sequence

from qvrp.report.columns import aligned
from qvrp.report.wording import counted, printable
from qvrp.study.validate.result import CLAIMS, Check, Validation

_HEAD = ("model", "claim", "proved", "largest proved", "refuted or undecided")
_SHIFTED = (
    "shifted: the least with the declared soft term, but not the neighbourhood's true optimum."
)


def validation_summary(result: Validation) -> str:
    name = printable(result.instance) or "The instance"
    rows = [
        _row(model, claim, [c for c in result.checks if (c.model, c.claim) == (model, claim)])
        for model in result.models
        for claim in CLAIMS
    ]
    lines = [
        f"{name}: subproblems from a run on {counted(result.customers, 'customer')}",
        *aligned([_HEAD, *rows], left=len(_HEAD)),
        "",
    ]
    lines += [f"skipped: {reason}" for reason in result.skipped.values()]
    if any(check.shifted for check in result.checks):
        lines.append(_SHIFTED)
    for check in result.checks:
        if check.counterexample is not None:
            lines += [
                f"{check.model}, {check.claim}: refuted on the {check.subproblem} subproblem",
                f"  variables at 1: {' '.join(check.counterexample.ones) or 'none'}",
                f"  energy {check.counterexample.energy:.10g}; {check.detail}",
            ]
    if result.stopped:
        lines.append(f"Stopped early ({result.stopped}): the remaining checks were not tried.")
    return "\n".join([*lines, _conclusion(result)])


def _row(model: str, claim: str, checks: Sequence[Check]) -> tuple[str, ...]:
    proved = [check for check in checks if check.verdict == "proved"]
    largest = max(proved, key=lambda check: (check.variables, check.customers), default=None)
    undecided = [check for check in checks if check.verdict == "undecided"]
    others = [f"refuted at {_size(check)}" for check in checks if check.verdict == "refuted"]
    if undecided:
        more = f" and {len(undecided) - 1} more" if undecided[1:] else ""
        others.append(f"undecided at {_size(undecided[0])}{more}")
    rest = "; ".join(others) or ("-" if checks else "not tried")
    shifted = sum(check.shifted for check in proved)
    count = f"{len(proved)} ({shifted} shifted)" if shifted else str(len(proved))
    return model, claim, count, _size(largest) if largest else "-", rest


def _size(check: Check) -> str:
    return f"{counted(check.customers, 'customer')}, {counted(check.variables, 'variable')}"


def _conclusion(result: Validation) -> str:
    verdicts = [check.verdict for check in result.checks]
    tally = ", ".join(f"{verdicts.count(v)} {v}" for v in ("proved", "refuted", "undecided"))
    if result.ok:
        return f"ok: {tally}. A proof holds for its own subproblem, and not for larger ones."
    if "refuted" in verdicts:
        return f"not ok: {tally}. --json gives the subproblem of each counterexample."
    proved = {check.model for check in result.checks if check.verdict == "proved"}
    lacking = ", ".join(model for model in result.models if model not in proved)
    return f"not ok: {tally}. Nothing was proved for {lacking}."
