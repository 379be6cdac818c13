"""The node that a solve begins with."""

from qvrp.search.node.data import Node
from qvrp.search.state.first_bounds import fewest_routes, radial_prices
from qvrp.search.state.proof import Proof
from qvrp.search.state.settings import Settings


def root_node(settings: Settings, proof: Proof) -> Node:
    instance, tuning = settings.instance, settings.tuning
    # CP-SAT prices elementary routes, so the heuristics before it must not bring in others.
    elementary = settings.options.exact_pricer == "cpsat"
    neighbourhood = instance.customers if elementary else tuning.first_neighbours
    least_routes = fewest_routes(instance) if tuning.capacity_cuts else instance.min_vehicles
    node = Node.root(instance, neighbourhood, least_routes, proof.incumbent.routes)
    node.contents = node.contents._replace(duals=radial_prices(instance))
    node.bound = proof.lower_bound
    return node
