"""How much memory this process may take, and giving it back."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_UNKNOWN = 2048  # megabytes, of a system that does not tell
_SHARE = 0.5  # the rest is for matrices, open nodes and other programs

# By a line's controllers in /proc/self/cgroup: versions 2 and 1.
_LIMIT_FILES = {"": ("", "memory.max"), "memory": ("memory", "memory.limit_in_bytes")}


def label_megabytes(root: Path = Path("/")) -> int:
    """The default limit. It follows what is installed and not what is free, so that runs repeat."""
    sizes = list(_group_limits(root))
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return max(1, int(_SHARE * min((size >> 20 for size in sizes if size > 0), default=_UNKNOWN)))


def trim_heap() -> None:
    """The GNU C library keeps freed blocks of up to 32 MB, which another process may now need."""
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def _group_limits(root: Path) -> Iterator[int]:
    """Those of this process's control group and of the groups above it, in bytes."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except (OSError, ValueError):
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        for controller in _LIMIT_FILES.keys() & controllers.split(","):
            mount, name = _LIMIT_FILES[controller]
            for group in (own := Path(path.lstrip("/")), *own.parents):
                with suppress(OSError, ValueError):  # no limit is written "max"
                    yield int((root / "sys/fs/cgroup" / mount / group / name).read_text())
