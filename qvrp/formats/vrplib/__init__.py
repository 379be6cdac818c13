"""VRPLIB and TSPLIB instances, and CVRPLIB's solution files."""
