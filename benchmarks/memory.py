"""Peak memory of a solve of random customers, with that of its child processes."""

import argparse
import threading
from contextlib import suppress

import numpy as np
import psutil

import qvrp


def random_instance(nodes: int, types: int, windows: bool) -> qvrp.Instance:
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 1000, (2, nodes))
    x[0] = y[0] = 500
    opens = rng.integers(750, 3000, nodes - 1)
    times = {
        "time_windows": [(0, 5000), *zip(opens, opens + 400, strict=True)],
        "service_times": [0, *[20] * (nodes - 1)],
    }
    return qvrp.Instance(
        distances=np.hypot(x[:, None] - x, y[:, None] - y).round(),
        demands=[0, *rng.integers(1, 30, nodes - 1)],
        fleet=[
            {"capacity": 200 + 50 * k, "fixed_cost": 60 * k, "distance_cost": 1 + k / 10}
            for k in range(types)
        ],
        **(times if windows else {}),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=6000)
    parser.add_argument("--types", type=int, default=1)
    parser.add_argument("--windows", action="store_true")
    parser.add_argument("--limit", type=float, default=90, help="seconds")
    parser.add_argument("--memory-limit", type=int, default=1024)
    given = parser.parse_args()
    instance = random_instance(given.nodes, given.types, given.windows)
    own, sizes, ended = psutil.Process(), [0], threading.Event()

    def watch() -> None:
        while not ended.wait(0.05):
            with suppress(psutil.Error):
                sizes.append(sum(each.memory_info().rss for each in [own, *own.children()]))

    threading.Thread(target=watch, daemon=True).start()
    result = qvrp.solve(instance, time_limit=given.limit, memory_limit=given.memory_limit)
    ended.set()
    print(
        f"peak {max(sizes) / 1e9:.1f} GB, {max(sizes) / given.nodes**2:.0f} bytes an arc; "
        f"{result.lower_bound} to {result.cost}, {result.stopped} after {result.seconds:.0f} s"
    )


if __name__ == "__main__":
    main()
