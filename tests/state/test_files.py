import errno
from pathlib import Path

import pytest

from lvsvc.state import files
from lvsvc.state.files import StateFile


@pytest.mark.parametrize(("written", "is_read"), [(0, False), (1, True), (2, True), (3, False)])
def test_every_version_up_to_its_own_is_read(tmp_path, written, is_read):
    path = tmp_path / "state.json"
    StateFile(path, durable=False, version=written).write('"a": 1')
    document = StateFile(path, durable=False, version=2).read()
    assert document == ({"version": written, "a": 1} if is_read else None)
    assert path.with_suffix(".damaged").exists() != is_read


def limit_room(monkeypatch, folder, room_bytes):
    """A draft is refused if the folder then holds more than this."""
    replace = Path.replace

    def replace_if_it_fits(draft, path):
        if sum(each.stat().st_size for each in folder.iterdir()) > room_bytes:
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", replace_if_it_fits)


def test_room_for_one_copy_is_enough_at_run_time(tmp_path, monkeypatch, caplog):
    limit_room(monkeypatch, tmp_path, 30)
    file = StateFile(tmp_path / "sign.json", durable=False)
    for level in range(6):
        file.write(f'"a": {level}')
        assert file.read()["a"] == level
    assert not caplog.messages


def test_a_folder_that_is_full_now_and_then_gives_one_warning(tmp_path, monkeypatch, caplog):
    limit_room(monkeypatch, tmp_path, 30)
    file = StateFile(tmp_path / "sign.json", durable=False)
    for level in range(6):
        file.write(f'"a": {level}')
        file.write(f'"a": {level}, "more": "than there is room for"')
        assert file.read() is None
    assert len(caplog.messages) == 1


def test_what_could_not_be_read_is_not_written(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(files, "MAX_BYTES", 30)
    file = StateFile(tmp_path / "state.json", durable=True)
    file.write('"a": 1')
    file.write('"a": 2, "more": "than would be read"')
    assert file.read()["a"] == 1
    assert ["larger than" in message for message in caplog.messages] == [True]
