"""``python -m qvrp``."""

from qvrp.cli import launch

if __name__ == "__main__":
    launch()
