"""The archive as bytes, and the commands' refusals that need no database."""

import io
import os
import tracemalloc
import unicodedata

import pytest

from screening.operations.backup import archive
from screening.operations.backup.archive import BackupError, sealing, unsealed
from screening.operations.backup.contents import (
    Manifest,
    TableHeader,
    read_manifest,
    read_tables,
    write_manifest,
    write_table,
)
from screening.operations.backup.tables import _json_without_nul
from tests.operations.commands import ritmscreen

PASSPHRASE = "надёжный пароль"
TABLE = TableHeader("files", ["name", "content"], [1])
ROWS = [["Ёлкин\n", os.urandom(40_000)], ["empty", b""], ["absent", None], ["lines", b"\nnull\n"]]


@pytest.fixture(autouse=True)
def _cheap(monkeypatch):
    monkeypatch.setattr(archive, "COST_LOG2", 4)
    monkeypatch.setattr(archive, "HIGHEST_COST_LOG2", 8)


def write(file, rows):
    with sealing(file, PASSPHRASE) as stream:
        write_manifest(stream, Manifest("0.1.0", "2026-01-01", [], {"secret_key": "the secret"}))
        write_table(stream, TABLE, rows)


@pytest.fixture
def sealed():
    write(file := io.BytesIO(), ROWS)
    return file.getvalue()


def opened(content, passphrase=PASSPHRASE):
    stream = unsealed(io.BytesIO(content), passphrase)
    read_manifest(stream)
    return [(table, list(rows)) for table, rows in read_tables(stream)]


def test_rows_come_back_under_the_passphrase_however_the_keyboard_spells_it(sealed):
    assert opened(sealed, unicodedata.normalize("NFD", PASSPHRASE)) == [(TABLE, ROWS)]
    assert ROWS[0][1][:16] not in sealed


def test_a_wrong_passphrase_is_named(sealed):
    with pytest.raises(BackupError, match="passphrase is wrong"):
        opened(sealed, "another passphrase")


def test_any_changed_missing_or_added_byte_is_noticed(sealed):
    places = [*range(120), *range(120, len(sealed), 997), *range(len(sealed) - 40, len(sealed))]
    changed = [sealed[:at] + bytes([sealed[at] ^ 1]) + sealed[at + 1 :] for at in places]
    for content in (*changed, *(sealed[:at] for at in places), sealed + b"\0"):
        with pytest.raises(BackupError):
            opened(content)


def test_an_interrupted_archive_does_not_pass_for_a_whole_one():
    with pytest.raises(ZeroDivisionError):
        write(file := io.BytesIO(), (row if row[1] else 1 / 0 for row in ROWS))
    with pytest.raises(BackupError, match="cut short"):
        opened(file.getvalue())


def test_the_archive_is_streamed_both_ways(tmp_path):
    blob, path = os.urandom(100_000), tmp_path / "large"
    tracemalloc.start()
    with path.open("wb") as file:
        write(file, (["", blob] for _ in range(200)))
    with path.open("rb") as file:
        read_manifest(stream := unsealed(file, PASSPHRASE))
        assert sum(len(row[1]) for _, rows in read_tables(stream) for row in rows) == 20_000_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 3


def test_only_a_real_nul_in_json_is_replaced():
    assert _json_without_nul(r'["\u0000\u0000", "\\u0000", "\\\u0000"]') == r'["\ufffd\ufffd", "\\u0000", "\\\ufffd"]'


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        (lambda sealed: sealed, 0, "whole: 4 rows"),
        (lambda sealed: sealed[:-5], 2, "cut short"),
        (lambda sealed: b"SQLite format 3\0" * 9, 2, "not an archive"),
        (lambda sealed: sealed.replace(b"backup 1", b"backup 2"), 2, "later release"),
    ],
)
def test_check_reads_the_whole_archive(tmp_path, sealed, content, status, words):
    (tmp_path / "archive").write_bytes(content(sealed))
    (tmp_path / "passphrase").write_text(f"{PASSPHRASE}\r\n", encoding="utf-8-sig")
    answer = ritmscreen("restore", "--check", tmp_path / "archive", "--passphrase-file", tmp_path / "passphrase")
    assert answer[0] == status
    assert words in answer[1]


def test_with_no_terminal_the_passphrase_must_be_given(tmp_path, sealed):
    (tmp_path / "archive").write_bytes(sealed)
    assert "--passphrase-file" in ritmscreen("restore", tmp_path / "archive")[1]
    assert "No such file" in ritmscreen("restore", tmp_path / "absent")[1]
