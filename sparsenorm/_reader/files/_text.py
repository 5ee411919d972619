"""From any file, or standard input, to plain UTF-8 text with the same line numbers."""

import codecs
import gzip
import io
import re
import sys
import tempfile
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, cast

import numpy as np
import pandas as pd

from sparsenorm._reader.files._layout import sniff
from sparsenorm._reader.files._workbook import sheet_as_text, unpacked_size

SIZE_LIMIT = 4 * 2**30  # Bytes, after decompression.
_CHUNK = 2**22
_SAMPLE = 2**16  # Bytes from which the encoding is told.
_PAGE = 2**13
_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# A table has few words to judge by. With more code pages on offer, cp1252 is often missed.
_ENCODINGS = (*_UNICODE, "cp1252", "cp932", "gb18030")
_ASCII_TEXT = re.compile(rb"(?!%PDF-)[\t\n\r -~]*")  # A PDF can be all ASCII too.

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
    return cast("IO[bytes]", gzip.GzipFile(fileobj=stream, mode="rb"))


def _check_unpacked_size(stream: IO[bytes]) -> None:
    """Unpack gzip data in a dry run, so that nothing oversized is ever stored."""
    if isinstance(stream, gzip.GzipFile):
        while stream.read(_CHUNK):
            _check_size(stream.tell())
        stream.seek(0)


def _array_shape(stream: IO[bytes]) -> tuple[int, ...]:
    """The shape that an npy file's header gives."""
    npy = np.lib.format
    try:
        first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, _, _ = read_header(stream)
    except (ValueError, TokenError) as error:
        raise ValueError("it is a damaged npy file") from error
    stream.seek(0)
    return shape


def _array(stream: IO[bytes]) -> pd.DataFrame:
    try:
        array = np.load(stream, allow_pickle=False)
    except (ValueError, EOFError, TokenError) as error:
        raise ValueError("it is a damaged npy file, or holds Python objects") from error
    if array.dtype.names:
        return pd.DataFrame(array)
    if array.ndim > 2 or array.dtype.kind not in "fiubU":
        raise ValueError(
            f"it must hold real numbers on one or two axes, not {array.dtype} {array.shape}"
            + (". For an image z, save the voxels z[z != 0] as a vector" if array.ndim > 2 else "")
        )
    return pd.DataFrame(array.reshape(-1, 1) if array.ndim < 2 else array)


def _sample(stream: IO[bytes]) -> bytes:
    """The bytes that say most about the encoding: from the first page that is not ASCII."""
    start = 0
    while chunk := stream.read(_CHUNK):
        if not chunk.isascii():
            first = int(np.argmax(np.frombuffer(chunk, np.uint8) > 127))
            start = stream.tell() - len(chunk) + first - first % _PAGE
            break
    stream.seek(start)
    return _peek(stream, _SAMPLE)


def _encoding(stream: IO[bytes]) -> str:
    sample = _sample(stream)
    if _ASCII_TEXT.fullmatch(sample):
        return "utf-8"
    import chardet  # It is slow to import, and to load its models.

    encoding = chardet.detect(sample, include_encodings=_ENCODINGS)["encoding"]
    if encoding is None:
        raise ValueError("it is damaged, or is not text, gzip, xlsx or npy (unpack or convert it)")
    return encoding


def _decode(stream: IO[bytes], encoding: str, text: IO[str]) -> None:
    """Write the stream to `text`. Bytes that do not fit are escaped, so labels stay distinct."""
    characters = codecs.getincrementaldecoder(encoding)("backslashreplace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    while True:
        raw = stream.read(_CHUNK)
        chunk = decoder.decode(raw, final=not raw)
        if "\0" in chunk:
            raise ValueError("it holds zero bytes: it is damaged, or is not text")
        for unusual, plain in _PLAIN.items():
            if unusual in chunk:  # This search is far quicker than that of `replace`.
                chunk = chunk.replace(unusual, plain)
        text.write(unicodedata.normalize("NFC", chunk))
        if not raw:
            break
    text.seek(0)


def _first_width(stream: IO[bytes]) -> int:
    """The number of columns of numbers that the start of a long text shows, or else 0."""
    start = _peek(stream, _CHUNK)
    if len(start) < _CHUNK:
        return 0
    head = io.BytesIO(start)
    text = io.StringIO()
    _decode(head, _encoding(head), text)
    whole_lines = text.getvalue().rpartition("\n")[0]
    try:
        return sum(sniff(io.StringIO(whole_lines), ()).shape.numeric)
    except ValueError:  # The whole text may make more sense, or will give this error again.
        return 0


def _content(
    source: str,
    sheet: str | None,
    check_width: Callable[[int], None] | None,
    stack: ExitStack,
    notes: list[str],
) -> IO[str] | pd.DataFrame:
    stream = _bytes_of(source, stack)
    head = _peek(stream, 348)
    is_workbook = head.startswith(b"PK\x03\x04")
    is_array = head.startswith(b"\x93NUMPY")
    if head[344:] in (b"n+1\0", b"ni1\0") or head[4:8] in (b"n+2\0", b"ni2\0"):
        raise ValueError(
            "it is a NIfTI image. Save the voxels inside the brain as a vector, and analyse "
            "that: z = nibabel.load(FILE).get_fdata(); numpy.save('z.npy', z[z != 0])"
        )
    if sheet is not None and not is_workbook:
        raise ValueError(f"it is not an xlsx workbook, so it has no sheet {sheet!r}")
    if check_width and not is_workbook:
        check_width(max(_array_shape(stream), default=0) if is_array else _first_width(stream))
    _check_unpacked_size(stream)
    if is_array:
        return _array(stream)

    text = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", newline=""))  # noqa: SIM115
    if is_workbook:
        _check_size(unpacked_size(stream))
        _decode(io.BytesIO(sheet_as_text(stream, sheet, notes).encode()), "utf-8", text)
    else:
        _decode(stream, _encoding(stream), text)
    return text


def _file_and_sheet(source: str, sheet: str | None) -> tuple[str, str | None]:
    """Split book.xlsx::NAME, unless a file has that very name."""
    if "::" not in source or Path(source).expanduser().exists():
        return source, sheet
    file, _, suffix = source.rpartition("::")
    if sheet not in (None, suffix):
        raise ValueError(f"two sheets are named, {suffix!r} and {sheet!r}: give one")
    return file, suffix


@contextmanager
def opened(
    source: str, sheet: str | None = None, check_width: Callable[[int], None] | None = None
) -> Iterator[tuple[IO[str] | pd.DataFrame, list[str]]]:
    """The file's text or its npy table, and any notes. The format is told from the content.

    `check_width` is told the size that the start of the file shows, before the rest is read.
    Errors raised while the file is open are given its name.
    """
    name = "standard input" if source == "-" else source
    notes: list[str] = []
    try:
        with ExitStack() as stack:
            file, sheet = _file_and_sheet(source, sheet)
            yield _content(file, sheet, check_width, stack, notes), notes
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise ValueError(f"{name}: the gzip data is damaged or cut short ({error})") from error
    except OSError as error:
        raise ValueError(f"cannot read {name}: {error.strerror or error}") from error
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error
