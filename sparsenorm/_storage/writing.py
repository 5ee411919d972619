"""Writing files so that nothing is lost, and nothing is left half-written.

Several files of one folder are replaced in three steps. The new files are written under
.sparsenorm/pending/. A journal (format 1) then lists the renames that will move every old file out
and, only after that, every new file in. Deleting the journal completes the change. As long as the
journal exists, the renames can be undone, by this process or by a later one.
"""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

HIDDEN = ".sparsenorm"
_PENDING = f"{HIDDEN}/pending"
JOURNAL = f"{_PENDING}/journal.json"
LOCK = f"{HIDDEN}/files.lock"
_Move = tuple[str, str, str | None]  # Two names, and the digest if the file is a new one.


def say(text: str) -> None:
    """Tell the reader, on standard error."""
    print(text, file=sys.stderr, flush=True)


def digest(content: Path | bytes) -> str | None:
    """The SHA-256 of these bytes or of this file. None if the file cannot be read."""
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    with suppress(OSError), content.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def name_aside(path: Path) -> Path:
    """Where a file goes that may hold someone's work: the first free NAME.edited-1, -2, ..."""
    names = (path.with_name(f"{path.stem}.edited-{k}{path.suffix}") for k in count(1))
    return next(name for name in names if not os.path.lexists(name))


def write_whole(path: Path, content: bytes, aside: Path | None = None) -> None:
    """Replace one file in one step. With `aside`, the old file is kept under that name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        if aside:
            path.rename(aside)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _undo(folder: Path) -> None:
    """Take back a change that was not completed, and clear away what is pending."""
    if (folder / JOURNAL).exists():
        for *names, known in reversed(json.loads((folder / JOURNAL).read_bytes())["moves"]):
            before, after = (folder / name for name in names)
            if any(Path(name).anchor or ".." in Path(name).parts for name in names):
                raise ValueError(f"{folder / JOURNAL} names a file outside {folder}")
            if os.path.lexists(after) and not os.path.lexists(before):
                edited = known and digest(after) != known  # Since the change was cut short.
                shutil.move(after, name_aside(after) if edited else before)
        (folder / JOURNAL).unlink()
    shutil.rmtree(folder / _PENDING, ignore_errors=True)


@contextmanager
def alone(path: Path) -> Iterator[None]:
    """Hold the lock with this path. Other threads and processes wait for it, and say so."""
    from filelock import FileLock, Timeout

    lock = FileLock(path)
    try:
        held = lock.acquire(timeout=2)
    except Timeout:
        say(f"Waiting for another command that works in {path.parents[1]}")
        held = lock.acquire()
    except OSError as error:
        raise OSError(
            f"cannot lock {path} ({error.strerror}). If its file system has no locks, work in a "
            "folder on another one"
        ) from error
    with held:
        yield


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep others from the folder's files for a moment. The files are whole on entry."""
    with alone(folder / LOCK):
        _undo(folder)
        yield


def replace_together(
    folder: Path, files: Mapping[str, bytes | None], known: Mapping[str, str | None]
) -> None:
    """Write all of these files, or none. The content None deletes a file. Call it when `locked`.

    A file in the way is set aside, unless it has its `known` digest or the new content.
    """
    out = list[_Move]()
    new = list[_Move]()
    notices = []
    try:
        (folder / _PENDING).mkdir()
        for i, (name, content) in enumerate(files.items()):
            path = folder / name
            fresh = None if content is None else digest(content)
            if content is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
                (folder / _PENDING / f"new-{i}").write_bytes(content)
                new.append((f"{_PENDING}/new-{i}", name, fresh))
            if digest(path) in {known.get(name), fresh} - {None}:
                out.append((name, f"{_PENDING}/old-{i}", None))
            elif os.path.lexists(path):
                out.append((name, name_aside(path).relative_to(folder).as_posix(), None))
                notices.append(f"{path} may hold your edits, so it is kept as {name_aside(path)}")
        moves = out + new[::-1]  # The first of the files leaves first, and arrives last.
        write_whole(folder / JOURNAL, json.dumps({"format": 1, "moves": moves}).encode())
        for before, after, _ in moves:
            shutil.move(folder / before, folder / after)
        (folder / JOURNAL).unlink()
    except OSError as error:  # That of a full disk names no path.
        raise OSError(f"{error}. The files in {folder} stay as they were") from error
    finally:
        _undo(folder)
    for notice in notices:
        say(notice)
