"""Runs CP-SAT as the reference solvers need it: repeatably, on one core, and stoppably."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from qvrp.runtime.stop import Stop

if TYPE_CHECKING:
    from ortools.sat.python import cp_model


def search(
    model: "cp_model.CpModel",
    stop: Stop,
    on_solution: Callable[["cp_model.CpSolverSolutionCallback"], None],
    **parameters: bool | float,
) -> bool:
    """Show each improving solution to ``on_solution``, and tell whether the search ran to its end.

    If it did, the last solution shown is optimal, and there is none only if none exists.
    ``parameters`` override those of the solver.
    """
    from ortools.sat.python import cp_model

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            on_solution(self)
            if stop():  # a signal that came just before the solver started did not reach it
                self.stop_search()

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.absolute_gap_limit = 0.0
    solver.parameters.catch_sigint_signal = False  # or Ctrl-C would kill the process from now on
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    with stop.interrupting(solver.stop_search):
        status = solver.solve(model, Listener())
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejects the model: {model.validate()}")
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and not stop()
