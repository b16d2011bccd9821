"""What is kept on disk is used only when it is right, and nothing depends on being able to keep it."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from atfmgen.text import caching
from atfmgen.text.caching import cached


@pytest.fixture
def folders(tmp_path, monkeypatch):
    both = [tmp_path / "package", tmp_path / "home"]
    monkeypatch.setattr(caching, "_folders", lambda: list(map(str, both)))
    return both


def test_a_source_is_built_once(folders):
    assert cached("kind", "source", lambda: b"first") == b"first"
    assert cached("kind", "source", lambda: b"second") == b"first"
    assert cached("kind", "edited", lambda: b"third") == b"third"


def test_the_file_of_another_source_is_not_used(folders):
    assert cached("kind", "source", lambda: b"one") == b"one"
    (file,) = folders[0].iterdir()
    content = file.read_bytes()
    cached("kind", "edited", lambda: b"other")
    for file in folders[0].iterdir():
        file.write_bytes(content)
    assert cached("kind", "edited", lambda: b"other") == b"other"


@pytest.mark.parametrize("damage", [lambda raw: b"", lambda raw: raw[:-1], lambda raw: raw[:-1] + b"?"])
def test_a_damaged_file_is_replaced(folders, damage):
    cached("kind", "source", lambda: b"first")
    (file,) = folders[0].iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert cached("kind", "source", lambda: b"second") == b"second"
    assert cached("kind", "source", lambda: b"third") == b"second"


def test_the_home_folder_serves_where_the_package_cannot_be_written(folders):
    folders[0].touch()
    cached("kind", "source", lambda: b"first")
    assert cached("kind", "source", lambda: b"second") == b"first"


def test_no_folder_is_needed(folders):
    for folder in folders:
        folder.touch()
    assert [cached("kind", "source", lambda built=built: built) for built in (b"1", b"2")] == [b"1", b"2"]


def test_runs_at_the_same_time_leave_one_whole_file(folders):
    built = bytes(200_000)
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: cached("kind", "source", lambda: built), range(16))) == {built}
    assert len(list(folders[0].iterdir())) == 1
