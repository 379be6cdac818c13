"""How numbers and users' names appear in the terminal and in plots."""


def amount(value: float | None) -> str:
    """A cost, a bound or a load: whole numbers in full, and others to nine digits or more."""
    if value is None:
        return "-"
    return f"{value:.0f}" if float(value).is_integer() or value >= 1e9 else f"{value:.9g}"


def percent(share: float | None) -> str:
    """A gap that is still open never reads as zero."""
    if share is None:
        return "-"
    return "<0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(name: str) -> str:
    """A name from a file must not move the cursor or begin a line of its own."""
    return "".join(letter if letter.isprintable() else " " for letter in name)
