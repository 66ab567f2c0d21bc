"""Opening the SQLite file of a search, and making sure that it is this search's."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from qmitten._base.documents import check_format_version
from qmitten._base.errors import InputError

FORMAT_VERSION = 1
FILE_NAME = "search.sqlite"

_APPLICATION_ID = int.from_bytes(b"qmit")
_SCHEMA = """
CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE counts (name TEXT PRIMARY KEY, value INTEGER NOT NULL);
CREATE TABLE ruled_out (bound TEXT PRIMARY KEY, reason TEXT NOT NULL, families INTEGER NOT NULL);
CREATE TABLE groups (
    group_order INTEGER, number INTEGER, name TEXT NOT NULL, status TEXT NOT NULL,
    outers INTEGER NOT NULL, rank INTEGER DEFAULT 0, place INTEGER DEFAULT 0,
    pairs INTEGER DEFAULT 0, PRIMARY KEY (group_order, number)
);
CREATE TABLE families (
    group_order INTEGER, number INTEGER, pattern INTEGER, size INTEGER NOT NULL,
    screened INTEGER DEFAULT 0, PRIMARY KEY (group_order, number, pattern)
);
CREATE TABLE matrices (
    id INTEGER PRIMARY KEY, group_order INTEGER, number INTEGER, pattern INTEGER, key TEXT,
    terms TEXT NOT NULL, logical_weight INTEGER, rank INTEGER,
    UNIQUE (group_order, number, pattern, key)
);
CREATE INDEX ranks ON matrices (group_order, number, rank);
CREATE TABLE codes (
    id INTEGER PRIMARY KEY, group_order INTEGER, number INTEGER, key TEXT, matrices TEXT NOT NULL,
    status TEXT DEFAULT 'waiting', name TEXT, n INTEGER, k INTEGER, distance INTEGER,
    logical_weight INTEGER, lightest_seen INTEGER, brackets TEXT,
    UNIQUE (group_order, number, key)
);
CREATE INDEX statuses ON codes (status);
"""


@contextmanager
def open_database(path: Path, settings: dict[str, Any]) -> Iterator[sqlite3.Connection]:
    """The file is created for `settings`, or must have been. It stays locked while it is open."""
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            # A write-ahead log needs no shared memory under this lock, so network disks will do.
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            _claim(database, path, json.loads(json.dumps(settings)))
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")
            yield database
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise InputError(f"Another run is using {path}. Choose another folder.") from None
        raise InputError(f"Cannot use {path}: {error}.") from None


def _claim(database: sqlite3.Connection, path: Path, settings: dict[str, Any]) -> None:
    def value(query: str) -> Any:
        return database.execute(query).fetchone()[0]

    with database:
        database.execute("BEGIN EXCLUSIVE")
        if not value("SELECT count(*) FROM sqlite_master"):
            for statement in _SCHEMA.split(";"):
                database.execute(statement)
            database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            database.execute("INSERT INTO state VALUES ('settings', ?)", [json.dumps(settings)])
    if value("PRAGMA application_id") != _APPLICATION_ID:
        raise InputError(f"{path} is not the file of a search. Choose another folder.")
    check_format_version(value("PRAGMA user_version"), FORMAT_VERSION)
    earlier = json.loads(value("SELECT value FROM state WHERE name = 'settings'"))
    changes = [
        f"{name} {_shown(earlier.get(name))} and not {_shown(now)}"
        for name, now in settings.items()
        if earlier.get(name) != now
    ]
    if changes:
        raise InputError(
            f"{path.parent} holds a search with other settings: {'; '.join(changes)}. "
            "Give the same ones to resume it, or choose another folder."
        )


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_shown, value)) or "unset"
    if isinstance(value, dict):
        return f"{value['name']} ({value['table']})"
    return "unset" if value is None else str(value).lower()
