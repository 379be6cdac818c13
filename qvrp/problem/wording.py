"""How numbers appear wherever a person reads them."""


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


def clock(minutes: float) -> str:
    """To the nearest minute. The hours go on past midnight, as in 25:30."""
    return "{:02d}:{:02d}".format(*divmod(int(minutes + 0.5), 60))
