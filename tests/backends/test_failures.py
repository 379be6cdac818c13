"""A remote service that fails in mid-run costs neither the answer nor the token."""

import logging

import pytest

import qvrp
from tests.backends.models import village
from tests.oracles import exhaustive_optimum

SPECS = {"leap": "dwave:Little_pegasus", "ibm": "qaoa:ibm"}


@pytest.mark.parametrize(
    ("vendor", "fate", "words"),
    [
        ("leap", "rejected", "Not enough solver time for [token]"),
        ("leap", "offline", "Solver is offline"),
        ("leap", "crash", "Internal error"),
        ("leap", "endless", "was cancelled (option timeout)"),
        ("ibm", "rejected", "403 for [token]"),
        ("ibm", "failed", "Error code 1517"),
        ("ibm", "endless", "was cancelled (option timeout)"),
    ],
)
def test_the_back_end_is_dropped_and_the_solve_goes_on(request, caplog, vendor, fate, words):
    service, endless = request.getfixturevalue(vendor), fate == "endless"
    service.fate = fate
    caplog.set_level(logging.DEBUG, "qvrp")
    result = qvrp.solve(village(), backend=f"{SPECS[vendor]},timeout={1 if endless else 60}")
    assert (result.status, result.cost) == ("optimal", exhaustive_optimum(village()))
    assert words in result.pricing.sampler_failure
    assert words in caplog.text
    assert service.token not in caplog.text + result.model_dump_json()
    cancelled = service.cancellations()
    assert (cancelled and all(cancelled)) if endless else not any(cancelled)
