"""The finished blocks of one study, kept in its folder.

They are rows of a SQLite file, which gives what a study needs: a block is stored whole or not at all,
whether the process is killed or the disk fills, and the lock goes with the process that holds it.
"""

import io
import json
import shutil
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np
import zstandard

from chansim.core.arrays import AnyArray
from chansim.core.errors import InputError
from chansim.core.output import STAGING_PREFIX
from chansim.core.streams import resolve_seed
from chansim.core.versions import STORE_FORMAT
from chansim.runner.identity import difference, fingerprint

FILE_NAME = "study.sqlite"
_TABLES = (
    "CREATE TABLE study (format_version, identity, seed)",
    "CREATE TABLE blocks (point, start, stop, data, PRIMARY KEY (point, start, stop))",
)

Block = dict[str, AnyArray]
"""What a job returns: named arrays of numbers or text, never of objects."""


class Task(NamedTuple):
    """Runs `start` to `stop - 1` of one point of a study."""

    point: int
    start: int
    stop: int


def pack(block: Mapping[str, Any]) -> bytes:
    """A line of JSON with each array's name, type and shape, then their bytes, under Zstandard."""
    arrays = {name: np.asarray(each, order="C") for name, each in block.items()}
    if any(array.dtype.hasobject for array in arrays.values()):
        raise TypeError("a block holds only arrays of numbers or text.")
    layout = json.dumps([(name, array.dtype.str, array.shape) for name, array in arrays.items()])
    content = b"".join([f"{layout}\n".encode(), *(array.ravel().data for array in arrays.values())])
    return zstandard.ZstdCompressor(level=1, write_checksum=True).compress(content)


def unpack(data: bytes) -> Block:
    """Also a block of format 1, which is an .npz file."""
    if not data.startswith(zstandard.FRAME_HEADER):
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            return dict(arrays)
    content, block = zstandard.ZstdDecompressor().decompress(data), {}
    start = content.index(b"\n") + 1
    for name, kind, shape in json.loads(content[:start]):
        block[name] = np.ndarray(shape, kind, content, start).copy()
        start += block[name].nbytes
    return block


class Store:
    """Made by `open_store`."""

    def __init__(self, database: sqlite3.Connection, path: Path, seed: int) -> None:
        self.path = path
        self._database = database
        self.seed = seed

    def get(self, task: Task) -> Block | None:
        """A stored block. One that fails its checksum counts as missing, and so is computed again."""
        query = "SELECT data FROM blocks WHERE point = ? AND start = ? AND stop = ?"
        row = self._database.execute(query, tuple(map(int, task))).fetchone()
        with suppress(BadZipFile, zlib.error, zstandard.ZstdError, ValueError, EOFError, MemoryError):
            return unpack(row[0]) if row else None
        return None

    def put(self, task: Task, data: bytes) -> None:
        self._database.execute("INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?)", (*map(int, task), data))


@contextmanager
def open_store(folder: Path, identity: Mapping[str, Any], seed: int | None) -> Iterator[Store]:
    """Lock a folder for the study with this identity. Without a seed, the folder's own is taken up."""
    path = folder / FILE_NAME
    is_new = not folder.exists()
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a study's file. Move it, or choose another --out.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made a folder ({error.strerror}). Choose another --out."
        ) from None
    try:
        with closing(sqlite3.connect(path, timeout=0.5, isolation_level=None)) as database:
            store = Store(database, path, _claim(database, folder, identity, seed))
            for leftover in folder.glob(f"{STAGING_PREFIX}*"):  # of this study, killed while it saved
                shutil.rmtree(leftover, ignore_errors=True)
            try:
                yield store
            except InputError:
                if not _has_blocks(database):
                    database.close()
                    path.unlink()
                    if is_new and not any(folder.iterdir()):
                        folder.rmdir()
                raise
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "") in ("SQLITE_BUSY", "SQLITE_LOCKED"):
            raise InputError(
                f"{folder}: is in use by a running study. Wait, or choose another --out."
            ) from None
        if isinstance(error, sqlite3.OperationalError):
            raise InputError(
                f"{path}: {error}. The blocks stored so far are safe: make room on the disk, or mend its"
                " permissions, and run the same command to resume."
            ) from None
        raise InputError(f"{path}: is damaged, or is no study ({error}). Choose another --out.") from None


def _has_blocks(database: sqlite3.Connection) -> bool:
    return database.execute("SELECT 1 FROM blocks LIMIT 1").fetchone() is not None


def stored_study(folder: Path) -> tuple[dict[str, Any], int] | None:
    """The fingerprint and the seed of a folder's study; None if it has none, or one that is running."""
    with suppress(sqlite3.Error, ValueError, TypeError):
        address = f"{(folder / FILE_NAME).resolve().as_uri()}?mode=ro"
        with closing(sqlite3.connect(address, timeout=0, uri=True)) as database:
            identity, seed = database.execute("SELECT identity, seed FROM study").fetchone()
            return json.loads(identity), int(seed)
    return None


def _claim(database: sqlite3.Connection, folder: Path, identity: Mapping[str, Any], seed: int | None) -> int:
    """Take the lock for good, check whose folder this is, and return the study's seed."""
    database.execute("PRAGMA page_size = 32768")  # of a new file; large blocks then take fewer writes
    database.execute("BEGIN EXCLUSIVE")
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    found = database.execute("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
    if not found:
        for table in _TABLES:
            database.execute(table)
    elif (_TABLES[0],) not in found:
        raise InputError(f"{folder / FILE_NAME}: is not chansim's. Move it, or choose another --out.")
    row = database.execute("SELECT format_version, identity, seed FROM study").fetchone()
    if row and row[0] > STORE_FORMAT:
        raise InputError(f"{folder}: holds a study of format {row[0]}. Upgrade chansim to open it.")
    if row and _has_blocks(database):
        here = fingerprint(identity, row[0]) | {"seed": row[2] if seed is None else seed}
        if other := difference(json.loads(row[1]) | {"seed": row[2]}, here):
            raise InputError(f"{folder}: holds another study ({other}). Choose another --out.")
        seed = int(row[2])
    seed = resolve_seed(seed)
    if row != (now := (STORE_FORMAT, json.dumps(fingerprint(identity)), seed)):
        database.execute("DELETE FROM study")
        database.execute("INSERT INTO study VALUES (?, ?, ?)", now)
    database.execute("COMMIT")
    return seed
