"""Caps, and the ledger that lets one cap outlast a process."""

import json
import shutil

import pytest

from qvrp_backends import CapReachedError, UnavailableError
from tests.backends.models import lopsided


def test_shots_that_were_paid_for_are_kept_at_the_cap(start):
    backend = start("qaoa,tune=mean,max_jobs=3")
    assert len(backend.sample(lopsided(), num_reads=10)) == 30
    with pytest.raises(CapReachedError, match="3 jobs"):
        backend.sample(lopsided())


def test_a_stored_ledger_counts_for_every_back_end_that_uses_it(start, fixtures, tmp_path):
    ledger = shutil.copy(fixtures / "ledger-v1.json", tmp_path / "ledger.json")
    start("random,max_jobs=3", ledger=ledger).sample(lopsided())
    totals = json.loads(ledger.read_text())
    assert (totals["jobs"], totals["device_seconds"] > 0.25) == (3, True)
    for spec in ("neal,max_jobs=3", "neal,max_seconds=0.25"):
        with pytest.raises(CapReachedError):
            start(spec, ledger=ledger).sample(lopsided())


@pytest.mark.parametrize("content", ["", "[]", '{"format_version": 2}'])
def test_a_damaged_ledger_is_never_read_as_zero(start, tmp_path, content):
    (tmp_path / "ledger.json").write_text(content)
    with pytest.raises(UnavailableError, match="cannot read the ledger"):
        start("random", ledger=tmp_path / "ledger.json")
