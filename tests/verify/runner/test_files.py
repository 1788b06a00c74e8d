"""Finding inputs, writing outputs and keeping results."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from verify.errors import InputError
from verify.runner.atomic_files import make_folder, write_files
from verify.runner.cache import Cache, code_version
from verify.runner.inputs import expand, read


def make(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def names(folder, **options):
    return [Path(file).relative_to(folder).as_posix() for file in expand(folder, **options).files]


def test_a_folder_stands_for_its_paper_files(tmp_path):
    files = ("b.toml", "a.TOML", "2024/c.toml", ".venv/d.toml", ".e.toml", "pyproject.toml", "README.md", "b.tex")
    make(tmp_path, dict.fromkeys(files, ""))
    assert names(tmp_path) == ["a.TOML", "b.toml", "2024/c.toml"]
    assert expand(tmp_path).left_out == 1


def test_a_folder_without_paper_files_stands_for_its_whole_manuscripts(tmp_path):
    files = dict.fromkeys(("one/parts/model.tex", "loose.tex", "m.xml", "n.md", "reports/n.md", "fig.png"), "")
    make(tmp_path, files | {"one/main.tex": r"\documentclass{article}"})
    assert names(tmp_path, without=tmp_path / "reports") == ["loose.tex", "m.xml", "n.md", "one/main.tex"]


def test_an_empty_folder_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="no paper file"):
        read(*expand(tmp_path).files, 60)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_pipe_in_a_folder_is_passed_over_and_a_broken_link_is_not(tmp_path):
    os.mkfifo(tmp_path / "pipe.toml")
    (tmp_path / "link.toml").symlink_to("gone")
    assert names(tmp_path) == ["link.toml"]


def test_a_folder_that_cannot_be_listed_is_bad_input(tmp_path, monkeypatch):
    def guarded(path, scandir=os.scandir):
        if Path(path).name == "closed":
            raise PermissionError(errno.EACCES, "Permission denied", os.fspath(path))
        return scandir(path)

    make(tmp_path, {"a.toml": "", "closed/b.toml": ""})
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", guarded)
        assert names(tmp_path) == ["a.toml", "closed"]
        with pytest.raises(InputError, match=r"closed: this folder cannot be read \(Permission denied"):
            read(tmp_path / "closed", 60)


def test_a_bug_in_reading_costs_one_file(monkeypatch):
    monkeypatch.setattr("verify.paper_file.load", lambda _: 1 / 0)
    with pytest.raises(InputError, match=r"seit: .*ZeroDivisionError.*bug in epierrata"):
        read("seit", 60)


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_keeps_every_old_file(tmp_path, monkeypatch, fault):
    make(tmp_path, {"a.md": "old a", "a.json": "old json"})
    calls = []

    def fsync(_):
        calls.append(None)
        if len(calls) == 2:
            raise fault

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_files({tmp_path / "a.md": "new a", tmp_path / "a.json": "new json"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.md": "old a", "a.json": "old json"}


def test_text_is_utf8_and_an_equal_file_is_left_alone(tmp_path):
    path = tmp_path / "new" / "a.md"
    write_files({path: "β\n"})
    os.utime(path, (1, 1))
    write_files({path: "β\n"})
    assert (path.read_bytes(), path.stat().st_mtime) == (b"\xce\xb2\n", 1)


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_replaced_file_keeps_its_link_and_its_mode(tmp_path):
    real, link = tmp_path / "real.md", tmp_path / "link.md"
    real.touch(0o600)
    link.symlink_to(real)
    write_files({link: "new"})
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_only_our_own_abandoned_temporary_files_are_swept(tmp_path):
    make(tmp_path, dict.fromkeys((".epierrata-old.tmp", ".epierrata-live.tmp", ".theirs.tmp"), ""))
    for name in (".epierrata-old.tmp", ".theirs.tmp"):
        os.utime(tmp_path / name, (1, 1))
    make_folder(tmp_path)
    assert sorted(os.listdir(tmp_path)) == [".epierrata-live.tmp", ".theirs.tmp"]


def test_a_result_is_kept_by_key_and_version(tmp_path):
    Cache(tmp_path, "1").put(["key"], {"β": [1]})
    assert Cache(tmp_path, "1").get(["key"]) == {"β": [1]}
    assert Cache(tmp_path, "1").get(["other"]) is None
    assert Cache(tmp_path, "2").get(["key"]) is None


def test_a_damaged_or_unusable_cache_is_only_a_miss(tmp_path):
    Cache(tmp_path, "1").put("key", "value")
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:-5])
    assert Cache(tmp_path, "1").get("key") is None
    blocked = Cache(entry / "folder", "1")
    blocked.put("key", "value")
    blocked.trim()
    assert blocked.get("key") is None


def test_trimming_drops_what_was_used_longest_ago(tmp_path):
    cache = Cache(tmp_path, "1")
    cache.put("a", "value")
    cache.put("b", "value")
    for path in tmp_path.iterdir():
        os.utime(path, (1, 1))
    make(tmp_path, {"notes.txt": "not ours"})
    cache.get("a")
    cache.trim(path.stat().st_size)
    assert (cache.get("a"), cache.get("b"), (tmp_path / "notes.txt").exists()) == ("value", None, True)


def test_a_changed_source_tree_is_a_new_version(tmp_path):
    make(tmp_path, {"symbolic/a.py": "x = 1"})
    first = code_version(tmp_path)
    make(tmp_path, {"symbolic/__pycache__/a.pyc": "compiled"})
    assert code_version(tmp_path) == first
    make(tmp_path, {"symbolic/a.py": "x = 2"})
    assert code_version(tmp_path) != first


def test_another_release_of_a_library_is_a_new_version(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    versions = [code_version(tmp_path)]
    for name in ("unrelated-1.0.dist-info", "python_flint-99.0.dist-info"):
        (tmp_path / name).mkdir()
        versions.append(code_version(tmp_path))
    assert versions[0] == versions[1] != versions[2]


@pytest.mark.skipif(sys.platform == "win32", reason="there a process cannot catch its termination")
def test_a_request_to_stop_leaves_no_temporary_file(tmp_path):
    script = """
import os, pathlib, signal, sys
from verify.runner.atomic_files import write_files
os.fsync = lambda _: os.kill(os.getpid(), signal.SIGTERM)
write_files({pathlib.Path(sys.argv[1], name): "text" for name in "ab"})
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == -signal.SIGTERM
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "text", "b": "text"}


def test_an_earlier_report_is_not_taken_for_a_manuscript(tmp_path):
    make(tmp_path, {"paper.md": "# A model", "out/index.md": "# Audit index: 1 paper\n\nMade by epierrata 0.1.0.\n"})
    assert names(tmp_path) == ["paper.md"]
