"""The listing of ``qvrp backends``."""

from collections.abc import Sequence

from qvrp.report.columns import aligned
from qvrp.report.wording import printable
from qvrp_backends.catalogue import Catalogue, Entry, Option

_HEAD = ("back end", "kind", "ready", "variables", "")


def backends_listing(found: Catalogue) -> str:
    rows = [
        (entry.name, entry.kind, "no" if entry.needs else "yes", _sizes(entry), entry.summary)
        for entry in found.backends
    ]
    blocks = [aligned([_HEAD, *rows], left=len(_HEAD))]
    if needs := [f"  {entry.name}: {entry.needs}" for entry in found.backends if entry.needs]:
        blocks.append(["Still needed", *needs])
    caps = [
        f"  {entry.name}: {entry.max_jobs} jobs and {entry.max_seconds:g} device seconds"
        for entry in found.backends
        if entry.kind == "hardware"
    ]
    blocks.append(["Default caps on hardware", *caps])
    blocks.append(_options("every back end, as in neal,num_reads=500", found.common_options))
    blocks += [_options(name, options) for name, options in found.options.items() if options]
    return "\n\n".join("\n".join(printable(line).rstrip() for line in block) for block in blocks)


def _sizes(entry: Entry) -> str:
    """The size of the models that ``auto`` builds, and the limit if it is known offline."""
    limit = f" (max {entry.max_variables})" if entry.max_variables else ""
    return f"{entry.preferred_variables or '-'}{limit}"


def _options(owner: str, options: Sequence[Option]) -> list[str]:
    rows = [
        (
            f"  {option.name}" + ("" if option.default is None else f"={option.default}"),
            "; ".join(filter(None, ["|".join(option.choices), option.help])),
        )
        for option in options
    ]
    return [f"Options of {owner}", *aligned(rows, left=2)]
