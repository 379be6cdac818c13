"""One small instance in each format. Its distances are sides of 3-4-5 triangles."""

DISTANCES = [[0, 3, 4, 5], [3, 0, 5, 4], [4, 5, 0, 3], [5, 4, 3, 0]]
DEMANDS = [0, 2, 3, 4]

HEAD = "NAME : box\nTYPE : CVRP\nDIMENSION : 4\nCAPACITY : 7\n"
PLACES = "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n4 3 4\n"
LOADS = "DEMAND_SECTION\n1 0\n2 2\n3 3\n4 4\n"
DEPOT = "DEPOT_SECTION\n1\n-1\n"
VRPLIB = HEAD + PLACES + LOADS + DEPOT + "EOF\n"

STOPS = "name,x,y,demand\nDepot,0,0,0\nCafé,3,0,2\nMill,0,4,3\nQuay,3,4,4\n"
SQUARE = ",Depot,Café,Mill,Quay\nDepot,0,3,4,5\nCafé,3,0,5,4\nMill,4,5,0,3\nQuay,5,4,3,0\n"
PAIRS = (
    "from,to,distance\nDepot,Café,3\nDepot,Mill,4\nDepot,Quay,5\n"
    "Café,Mill,5\nCafé,Quay,4\nMill,Quay,3\n"
)
JSON = f'{{"distances": {DISTANCES},\n"demands": {DEMANDS},\n"capacity": 7, "name": "box"}}\n'
SOL = "Route #1: 1\nRoute #2: 2 3\nCost 18\n"


def explicit(layout, numbers):
    weights = f"EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n"
    return f"{HEAD}{weights}{numbers}\n{LOADS}{DEPOT}EOF\n"


def is_box(instance):
    found = instance.distances.tolist(), instance.demands.tolist(), instance.capacity
    return found == (DISTANCES, DEMANDS, 7)
