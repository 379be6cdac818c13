"""How numbers and users' names appear in the terminal and in plots."""

from qvrp.problem.wording import amount, counted, percent

__all__ = ["amount", "counted", "percent", "printable"]


def printable(name: str) -> str:
    """A name from a file must not move the cursor or begin a line of its own."""
    return "".join(letter if letter.isprintable() else " " for letter in name)
