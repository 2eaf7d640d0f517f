import os
import stat

import pytest

from gasp import InputError
from gasp.mission.files import check_writable, write_text


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    (path := tmp_path / "result.json").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_text(path, pieces())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_new_file_gets_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    write_text(tmp_path / "new", ["text"])
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_replacing_a_file_keeps_its_permissions_and_links_to_it(tmp_path):
    (target := tmp_path / "target").touch(0o600)
    (link := tmp_path / "link").symlink_to(target)
    write_text(link, ["text"])
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("text", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text(pipe, ["text"])
        assert reader.read() == "text"


def test_checking_a_path_creates_nothing(tmp_path):
    check_writable(tmp_path / "result.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "message"), [("missing/result.json", "there is no folder"), (".", "it is a folder")])
def test_an_unwritable_path_is_refused_with_the_reason(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_writable(tmp_path / name)
