import pytest

from qvrp.runtime.stop import Stop, Stopped
from qvrp.runtime.tolerances import CUT_VIOLATION
from qvrp.separation.cpsat import CpSatSeparator
from tests.supports import all_sets, plain_violation, random_support, with_smaller_vehicles


@pytest.mark.parametrize("form", ["route", "edge"])
@pytest.mark.parametrize("unit", [1, 5 * 10**12])
def test_finds_the_most_violated_cut_or_shows_that_there_is_none(form, unit):
    outcomes = set()
    for seed in range(30):
        problem = random_support(seed, form=form, revisits=True)
        problem = problem.replace(
            demands=problem.demands * unit, capacity=problem.capacity * unit + seed % 2
        )
        problem = with_smaller_vehicles(problem, seed) if seed % 3 else problem
        worst = max(plain_violation(problem, flags) for flags in all_sets(problem))
        found = CpSatSeparator(Stop()).separate(problem)
        violations = [plain_violation(problem, flags) for flags in found]
        assert all(violation > CUT_VIOLATION for violation in violations)
        assert violations[:1] == pytest.approx([worst] if worst > CUT_VIOLATION else [])
        outcomes.add(bool(violations))
    assert outcomes == {False, True}


def test_a_stopped_separator_does_not_claim_that_no_cut_is_violated():
    stop = Stop()
    stop.set()
    with pytest.raises(Stopped):
        CpSatSeparator(stop).separate(random_support(0))
