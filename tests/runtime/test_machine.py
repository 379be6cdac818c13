"""The default memory limit follows the machine and its control groups."""

import psutil
import pytest

from qvrp.problem.options import Options
from qvrp.runtime.machine import label_megabytes

HALF = psutil.virtual_memory().total >> 21


@pytest.mark.parametrize(
    ("groups", "limits", "megabytes"),
    [
        ("0::/jobs/7", {"jobs/7/memory.max": "max", "jobs/memory.max": 600 << 20}, 300),
        ("0::/", {"memory.max": 200 << 20}, 100),
        ("4:cpu,memory:/a:b\n0::/", {"memory/a:b/memory.limit_in_bytes": 64 << 20}, 32),
        ("4:memory:/on/the/host", {"memory/memory.limit_in_bytes": 64 << 20}, 32),
        ("4:memory:/", {"memory/memory.limit_in_bytes": 2**63 - 4096}, HALF),
        ("nonsense", {}, HALF),
        (None, {}, HALF),
    ],
)
def test_half_of_the_tightest_limit_is_for_labels(tmp_path, groups, limits, megabytes):
    files = {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert label_megabytes(tmp_path) == megabytes


def test_options_always_hold_a_number():
    assert Options().memory_limit == Options(memory_limit=None).memory_limit == label_megabytes()
    assert Options(memory_limit=1024).memory_limit == 1024
