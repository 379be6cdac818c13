"""The quantum approximate optimisation algorithm, on Qiskit."""
