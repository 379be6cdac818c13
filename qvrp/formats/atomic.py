"""Output files that are either whole or untouched, however the process ends."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qvrp.runtime.errors import InputError

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath) -> None:
    """Raise InputError now if ``write_atomically`` would fail later. Changes nothing."""
    with _explained(path):
        if is_stream(path):
            return
        with _scratch_beside(_target(path)) as scratch:
            scratch.touch(exist_ok=False)


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Replace the file in one step. Text is written as UTF-8."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    with _explained(path):
        if is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
            return
        target = _target(path)
        with _scratch_beside(target) as scratch:
            with open(scratch, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(stat.S_IMODE(target.stat().st_mode))
            scratch.replace(target)


def is_stream(path: StrPath) -> bool:
    """Whether this is a pipe or a device, which must be written to and never replaced."""
    if os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _target(path: StrPath) -> Path:
    target = Path(os.path.realpath(path))  # a link stays a link
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    return target


@contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    scratch = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def _explained(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
