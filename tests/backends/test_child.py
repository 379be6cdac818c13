"""Calls in a process that can be killed."""

import os
from functools import partial

import pytest

from qvrp_backends import DeviceError
from qvrp_backends.child import call_in_child


def test_what_the_child_prints_does_not_spoil_its_answer():
    assert call_in_child(partial(os.write, 1, b"noise"), "it", lambda: False) == 5


@pytest.mark.parametrize(
    ("call", "words"), [(partial(int, "x"), "ValueError"), (partial(os._exit, 9), "status 9")]
)
def test_a_failure_or_a_crash_is_a_device_error(call, words):
    with pytest.raises(DeviceError, match=words):
        call_in_child(call, "it", lambda: False)
