"""An output file is whole or untouched."""

import errno
import os
import stat

import pytest

import qvrp
from qvrp.formats.atomic import check_writable, write_atomically


def test_a_full_disk_leaves_the_old_file_and_no_scraps(save, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = save("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(qvrp.InputError, match="No space left"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_reader_in_mid_file_keeps_the_old_content(save):
    path = save("old")
    with open(path) as reader:
        write_atomically(path, "new")
        assert (reader.read(), path.read_text()) == ("old", "new")


def test_links_and_permissions_stay(save, tmp_path):
    path, link = save("old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically(pipe, "routes")
        assert reader.read() == "routes"
    assert pipe.is_fifo()


def test_checking_a_path_changes_nothing(save, tmp_path):
    path = save("old")
    check_writable(path)
    check_writable(tmp_path / "new.sol")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
