"""Quantum annealing on D-Wave QPUs, and a mock of one."""
