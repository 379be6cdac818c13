"""Write random instances with the variety of the X set (Uchoa et al. 2017), for speed.py.

The seed alone decides the depot's place, the clustering, the demands and the length of routes.
"""

import argparse
import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_SIDE = 1000
_EVEN_DEMANDS = [(1, 1), (1, 10), (5, 10), (1, 100), (50, 100)]
_STOPS_A_ROUTE = [(3, 5), (5, 8), (8, 12), (12, 16), (16, 25), (25, 50)]


def scatter(rng: np.random.Generator, customers: int) -> NDArray[np.int64]:
    """None, half or all of the customers gather around a few centres."""
    points = rng.uniform(0, _SIDE, (customers, 2))
    centres = rng.uniform(0, _SIDE, (rng.integers(3, 9), 2))
    gathered = customers * rng.integers(3) // 2
    angles, radii = rng.uniform(0, 2 * math.pi, gathered), rng.gamma(2, 40, gathered)
    offsets = radii[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    points[:gathered] = rng.choice(centres, gathered) + offsets
    depot = [(_SIDE / 2, _SIDE / 2), (0, 0), rng.uniform(0, _SIDE, 2)][rng.integers(3)]
    return np.vstack([depot, points]).round().astype(np.int64)


def draw_demands(rng: np.random.Generator, points: NDArray[np.int64], seed: int) -> NDArray:
    """Evenly from a range, large in two opposite quadrants, or many small and a few large."""
    kind, count = seed % (len(_EVEN_DEMANDS) + 2), len(points)
    if kind < len(_EVEN_DEMANDS):
        return rng.integers(*_EVEN_DEMANDS[kind], count, endpoint=True)
    if kind == len(_EVEN_DEMANDS):
        return rng.integers(1, 51, count) + 50 * np.equal(*(points < _SIDE / 2).T)
    small = rng.random(count) < rng.uniform(0.7, 0.95)
    return np.where(small, rng.integers(1, 11, count), rng.integers(50, 101, count))


def write_instance(folder: Path, customers: int, seed: int) -> Path:
    rng = np.random.default_rng(seed)
    points = scatter(rng, customers)
    stops = rng.uniform(*_STOPS_A_ROUTE[seed % len(_STOPS_A_ROUTE)])
    demands = np.append(0, draw_demands(rng, points[1:], seed))
    name = f"n{customers + 1}-stops{stops:02.0f}-seed{seed}"
    lines = [
        f"NAME : {name}",
        "TYPE : CVRP",
        f"DIMENSION : {customers + 1}",
        "EDGE_WEIGHT_TYPE : EUC_2D",
        f"CAPACITY : {max(demands.max(), math.ceil(stops * demands.sum() / customers))}",
        "NODE_COORD_SECTION",
        *(f"{node} {x} {y}" for node, (x, y) in enumerate(points, 1)),
        "DEMAND_SECTION",
        *(f"{node} {demand}" for node, demand in enumerate(demands, 1)),
        "DEPOT_SECTION\n1\n-1\nEOF\n",
    ]
    path = folder / f"{name}.vrp"
    path.write_text("\n".join(lines))
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--customers", type=int, default=100)
    parser.add_argument("--seeds", nargs=2, type=int, default=[0, 12], metavar=("FIRST", "END"))
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(*arguments.seeds):
        write_instance(arguments.folder, arguments.customers, seed)
