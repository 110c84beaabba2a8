"""Drafts of killed saves, and the rules of Windows, which are simulated here."""

import errno
import io
import ntpath
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from compcov import cli, files, locks, notes, ways
from compcov.errors import CompcovError
from compcov.menu.sources import reading
from compcov.menu.terminal import prompts, screen
from compcov.study import journal_files

DRAFT = ".compcov-0123456789ab.part"


def old(name):
    Path(name).write_text("data")
    os.utime(name, (1e9, 1e9))
    return Path(name)


@pytest.fixture
def on_windows(monkeypatch):
    def pretend(module, **streams):
        system = SimpleNamespace(**vars(sys) | {"platform": "win32"} | streams)
        monkeypatch.setattr(module, "sys", system)

    return pretend


@pytest.fixture
def open_journals_stay(monkeypatch):
    unlink = Path.unlink

    def unless_open(path, missing_ok=False):
        with path.open("rb") as stream:
            if locks.is_held(stream):
                raise PermissionError(errno.EACCES, "It is being used by another process")
        unlink(path, missing_ok)

    monkeypatch.setattr(Path, "unlink", unless_open)


def test_a_save_clears_our_stale_drafts_and_nothing_else():
    old(DRAFT)
    kept = [old(name) for name in ("film.part", ".compcov-notes.part", f"{DRAFT}.bak")]
    kept.append(Path(".compcov-aaaaaaaaaaaa.part"))
    kept[-1].write_text("just made")
    files.write_whole(Path("out.csv"), b"x")
    assert set(Path().iterdir()) == {*kept, Path("out.csv")}


def test_a_slow_save_keeps_its_draft():
    def slowly():
        os.utime(next(Path().glob(".*.part")), (1e9, 1e9))
        files.write_whole(Path("other.csv"), b"y")
        yield b"x"

    files.write_whole(Path("out.csv"), slowly())
    assert Path("out.csv").read_bytes() == b"x"


def test_the_run_closes_its_journal_before_deleting_it(menus, open_journals_stay):
    session = menus("sample:iris", "", "n", "", "JOURNAL", "DELETE", "yes", "STOP")
    assert session.steps and "Cannot delete" not in session.text
    assert journal_files.journals() == []


def test_another_runs_journal_does_not_keep_the_rest(program, open_journals_stay):
    live = journal_files.Journal()
    live.append({"do": "settings"})
    old(journal_files.folder() / "compcov-9.jsonl")
    assert "Deleted 1 of 2" in program.refuses("journals", "--delete")
    assert journal_files.journals() == [live.path]
    live.close()


def test_a_windows_lock_leaves_the_position_alone(on_windows, monkeypatch):
    taken = set()

    def locking(descriptor, mode, size):
        byte = os.lseek(descriptor, 0, os.SEEK_CUR)
        if byte in taken:
            raise PermissionError
        taken.add(byte)

    monkeypatch.setitem(
        sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_LOCK=1, LK_NBLCK=2)
    )
    on_windows(locks)
    with Path("a").open("wb") as writer, Path("a").open("rb") as reader:
        locks.hold(writer)
        writer.write(b"x")
        assert locks.is_held(reader)
    assert Path("a").read_bytes() == b"x"


@pytest.mark.parametrize("name", ["con.html", "AUX", "com1.a.csv", "T0:T1.csv", "a?.md", "a.md."])
def test_names_that_windows_forbids(on_windows, name):
    on_windows(files)
    files.check_free(Path("control.v2.html"), False)
    with pytest.raises(CompcovError, match="Windows"):
        files.check_free(Path(name), False)


def test_a_tilde_may_start_a_files_name(monkeypatch, tmp_path):
    monkeypatch.setenv("USERPROFILE", str(tmp_path / "me"))
    monkeypatch.setenv("USERNAME", "me")
    monkeypatch.setattr(os.path, "expanduser", ntpath.expanduser)
    assert files.user_path("~old.csv") == Path("~old.csv")
    assert files.user_path("~/old.csv") == tmp_path / "me" / "old.csv"


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        ("C:\\my data\\", '"C:\\my data\\\\"'),
        ('sex = "F"', '"sex = ""F"""'),
        ("cost in $", '"cost in $"'),
        ("Ann's $x", "'Ann''s $x'"),
    ],
)
def test_words_for_the_shells_of_windows(on_windows, text, typed):
    on_windows(notes)
    assert notes.shell_word(text) == typed


def test_a_flag_without_a_value():
    assert ways.option("pairs", True) == notes.Way(
        "--pairs", "--pairs after the code", "pairs=True"
    )
    assert notes.flag("header", 1) == "--header 1"


def test_patterns_that_the_shell_left():
    for name in ("b[1].tps", "a.tps"):
        old(name)
    assert cli._files_matching("*.tps") == ["a.tps", "b[1].tps"]
    assert cli._files_matching("b[1]*.tps") == ["b[1].tps"]
    for word in ("*", "a*", "y=x*2.5", "*.csv"):
        assert cli._files_matching(word) == [word]


def test_a_closed_pipe_on_windows(on_windows):
    on_windows(cli)
    assert cli._is_closed_pipe(OSError(errno.EINVAL, "Invalid argument"))
    assert not cli._is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.csv"))


def test_nul_is_no_terminal(on_windows):
    with Path(os.devnull).open("w") as nul:
        device = SimpleNamespace(isatty=lambda: True, fileno=nul.fileno)
        on_windows(screen, stdin=device, stdout=device)
        assert not screen.on_a_terminal()


def test_piped_answers_in_the_systems_code_page(on_windows, monkeypatch):
    monkeypatch.setattr(prompts.locale, "getencoding", lambda: "cp1250")
    on_windows(prompts, stdin=io.TextIOWrapper(io.BytesIO("płeć\r\n".encode("cp1250"))))
    assert prompts.read_piped("", prompts.Completing()) == "płeć"


def test_excels_hidden_file_is_not_offered():
    old("study.xlsx")
    Path("~$study.xlsx").touch()
    assert reading._latest_data_file() == "study.xlsx"
