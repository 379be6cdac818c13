"""Generate a waste-collection instance: containers along streets, unit demands, small trucks.

python waste.py waste.vrp
"""

import sys

import networkx as nx
import numpy as np

import qvrp


def waste_collection(containers: int = 17, capacity: int = 6, seed: int = 0) -> qvrp.Instance:
    """A crooked grid with some streets closed. Distances are shortest drives, in units of 100 m."""
    rng = np.random.default_rng(seed)
    streets = nx.grid_2d_graph(9, 9)
    places = {corner: 3 * (corner + rng.uniform(-0.3, 0.3, 2)) for corner in streets}
    for one, other in list(streets.edges):
        streets.remove_edge(one, other)
        if rng.random() > 0.25 or not nx.is_connected(streets):
            length = round(float(np.linalg.norm(places[one] - places[other])))
            streets.add_edge(one, other, weight=length)
    stops = rng.choice(len(streets), containers + 1, replace=False)  # the first is the depot
    return qvrp.Instance(
        name=f"waste-n{containers + 1}",
        distances=nx.floyd_warshall_numpy(streets)[np.ix_(stops, stops)],
        demands=[0] + [1] * containers,
        capacity=capacity,
        coordinates=np.array(list(places.values()))[stops].round(1),
    )


if __name__ == "__main__":
    qvrp.write(sys.argv[1] if len(sys.argv) > 1 else "waste.vrp", waste_collection())
