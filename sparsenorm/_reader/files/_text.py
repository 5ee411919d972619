"""From any file, or standard input, to plain UTF-8 text with the same line numbers."""

import codecs
import gzip
import io
import re
import sys
import tempfile
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, cast

import charset_normalizer
import numpy as np
import pandas as pd

from sparsenorm._reader.files._known import COLUMNS
from sparsenorm._reader.files._layout import is_number, key

SIZE_LIMIT = 4 * 2**30  # Bytes, after decompression.
_CHUNK = 2**22
_SAMPLE = 2**16  # Bytes from which the encoding is told.

_PLAIN = {
    "\u2212": "-",
    "\u2013": "-",
    "\xa0": " ",
    "\u202f": " ",
    "\u200b": "",
    "\ufeff": "",
    "\x1a": "",
}


def _check_size(size: int) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(f"it is larger than the limit of {SIZE_LIMIT / 2**30:g} GiB, unpacked")


def _spooled(stream: Any, stack: ExitStack) -> IO[bytes]:
    """A copy of the stream that can be read more than once."""
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while chunk := stream.read(_CHUNK):
        _check_size(copy.tell() + len(chunk))
        copy.write(chunk)
    copy.seek(0)
    return copy


def _peek(stream: IO[bytes], size: int) -> bytes:
    head = stream.read(size)
    stream.seek(0)
    return head


def _bytes_of(source: str, stack: ExitStack) -> IO[bytes]:
    if source == "-":
        if sys.stdin.isatty():
            raise ValueError("nothing is piped to it")
        stream = _spooled(sys.stdin.buffer, stack)
    else:
        path = Path(source).expanduser()
        _check_size(path.stat().st_size)
        stream = stack.enter_context(path.open("rb"))
        if not stream.seekable():
            stream = _spooled(stream, stack)
    if _peek(stream, 2) != b"\x1f\x8b":
        return stream
    unpacked = gzip.GzipFile(fileobj=stream, mode="rb")
    try:
        while unpacked.read(_CHUNK):  # A dry run, so that nothing oversized is ever stored.
            _check_size(unpacked.tell())
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise ValueError(f"the gzip data is damaged or cut short ({error})") from error
    unpacked.seek(0)
    return cast("IO[bytes]", unpacked)


def _has_numbers(sheet: pd.DataFrame) -> bool:
    return sum(is_number(str(cell)) for cell in sheet.head(100).to_numpy().ravel()) > 1


def _visible_sheets(stream: IO[bytes], notes: list[str]) -> dict[str, pd.DataFrame]:
    try:
        with zipfile.ZipFile(stream) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= SIZE_LIMIT:
            # openpyxl warns of styles and extensions that it drops. None of them holds a value.
            quiet = warnings.catch_warnings(action="ignore", category=UserWarning)
            with quiet, pd.ExcelFile(stream, engine="openpyxl") as book:
                names = list(map(str, book.sheet_names))
                hidden = [name for name in names if book.book[name].sheet_state != "visible"]
                shown = [name for name in names if name not in hidden] or names
                sheets = pd.read_excel(book, shown, header=None, dtype=object, na_filter=False)
    except ImportError as error:
        raise ImportError(
            f"a workbook needs openpyxl 3.1.5 or later: upgrade it ({error})"
        ) from error
    except MemoryError:
        raise
    except Exception as error:  # A damaged workbook can fail in any layer of zip and XML.
        raise ValueError(
            "it is a zip archive, but not a readable xlsx workbook: unpack it first"
        ) from error
    _check_size(size)
    notes += [
        f"The workbook's sheet {name!r} is hidden, and was not read."
        for name in names
        if name not in shown
    ]
    return sheets


def _sheet(stream: IO[bytes], notes: list[str]) -> IO[bytes]:
    """The first visible sheet of a workbook that holds numbers, as tab-separated text."""
    sheets = _visible_sheets(stream, notes)
    filled = [name for name, sheet in sheets.items() if _has_numbers(sheet)] or list(sheets)
    if len(sheets) > 1:
        notes.append(
            f"Of the workbook's sheets, {filled[0]!r} is the first with data, and was read."
        )
    # Excel's error cells, such as #N/A, arrive as NaN.
    sheet = sheets[filled[0]].replace(r"\s+", " ", regex=True).replace(" ", "")
    used = sheet.loc[:, (sheet != "").any()]
    if used.shape[1] == 1:  # A blank among its numbers is a missing value, not an empty row.
        cells = used.iloc[:, 0]
        numbers = cells.map(lambda cell: is_number(str(cell))).astype(bool)
        started = numbers | cells.map(lambda cell: key(str(cell)) in COLUMNS["z"]).astype(bool)
        sheet = cells.mask((cells == "") & started.cummax() & numbers[::-1].cummax()).to_frame()
    text = sheet.to_csv(sep="\t", header=False, index=False, na_rep="NA", lineterminator="\n")
    return io.BytesIO(re.sub(r'(?m)^""$', "", text).encode())


def _array(stream: IO[bytes]) -> pd.DataFrame:
    try:
        array = np.load(stream, allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise ValueError("it is a damaged npy file, or holds Python objects") from error
    if array.dtype.names:
        return pd.DataFrame(array)
    if array.ndim > 2 or array.dtype.kind not in "fiubU":
        raise ValueError(
            f"it must hold real numbers on one or two axes, not {array.dtype} {array.shape}"
            + (". For an image z, save the voxels z[z != 0] as a vector" if array.ndim > 2 else "")
        )
    return pd.DataFrame(array.reshape(-1, 1) if array.ndim < 2 else array)


def _encodings(stream: IO[bytes]) -> Iterator[str]:
    """The encodings to try, the likeliest first."""
    head = _peek(stream, _SAMPLE)
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # UTF-16's starts the same.
        yield "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        yield "utf-16"
    elif b"\0" in head:
        # Digits and separators leave every other byte of UTF-16 at zero.
        for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if len(zeros) / 2 < zeros.count(0) and head.count(0) < 0.6 * len(head):
                yield name
    else:
        yield "utf-8"
        # Only labels depend on a legacy code page. Western text is by far the commonest, and too
        # short to detect; other scripts show as runs of high bytes.
        if len(head) == _SAMPLE:  # End it at a separator, which is never part of a character.
            head = head[: 1 + max(map(head.rfind, b"\n\r\t, "))]
        if re.search(rb"[\x80-\xff]{3}", head) and (
            guess := charset_normalizer.from_bytes(head).best()
        ):
            yield guess.encoding
        yield from ("cp1252", "latin-1")


def _decode(stream: IO[bytes], text: IO[str]) -> None:
    for encoding in _encodings(stream):
        stream.seek(0)
        text.seek(0)
        text.truncate()
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), True)
        try:
            while True:
                raw = stream.read(_CHUNK)
                chunk = decoder.decode(raw, final=not raw)
                if "\0" in chunk:
                    raise ValueError("it holds zero bytes: it is damaged, or not text")
                for unusual, plain in _PLAIN.items():
                    chunk = chunk.replace(unusual, plain)
                text.write(unicodedata.normalize("NFC", chunk))
                if not raw:
                    return
        except UnicodeDecodeError:
            continue
    raise ValueError("it is damaged, or is not text, gzip, xlsx or npy (unpack or convert it)")


@contextmanager
def opened(source: str) -> Iterator[tuple[IO[str] | pd.DataFrame, list[str]]]:
    """The file's text or its npy table, and any notes. The format is told from the content."""
    notes: list[str] = []
    with ExitStack() as stack:
        stream = _bytes_of(source, stack)
        head = _peek(stream, 348)
        if head[344:] in (b"n+1\0", b"ni1\0") or head[4:8] in (b"n+2\0", b"ni2\0"):
            raise ValueError(
                "it is a NIfTI image. Save the voxels inside the brain as a vector, and analyse "
                "that: z = nibabel.load(FILE).get_fdata(); numpy.save('z.npy', z[z != 0])"
            )
        if head.startswith(b"\x93NUMPY"):
            yield _array(stream), notes
            return
        text = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", newline=""))
        _decode(_sheet(stream, notes) if head.startswith(b"PK\x03\x04") else stream, text)
        text.seek(0)
        yield text, notes
