"""A user's file as bytes: unpacked if it is gzip, and within the limits."""

import gzip
import io
import stat
import zlib
from pathlib import Path

from processing.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
"""On disk, and again once unpacked."""
MAX_WORKBOOK_BYTES = 500_000_000
"""Once unpacked."""
MAX_WORKBOOK_CELLS = 20_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_COLUMNS = 5_000
MAX_ROWS_WITHOUT_DATA = 1_100_000
MAX_CELLS = 100_000_000

CHUNK_BYTES = 1 << 20


def read_chunks(path: Path) -> list[bytes]:
    """Return the content in pieces, so that each can be freed as soon as it is parsed."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Name a file in it.")
        if status.st_size > MAX_FILE_BYTES:
            raise _too_large(path)
        with path.open("rb") as file:
            if not file.peek(2).startswith(b"\x1f\x8b"):
                return _drain(path, file)
            if file.seekable():
                _check_declared_size(path, file)
            with gzip.GzipFile(fileobj=file) as unpacked:
                return _drain(path, unpacked)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and folder.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(
            f"{path}: the gzip file is damaged or cut short. Copy or download it again."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None


def _check_declared_size(path: Path, file: io.BufferedReader) -> None:
    """A gzip file ends with its unpacked size, unless it is cut short: then that is noise."""
    packed = file.seek(0, io.SEEK_END)
    file.seek(max(0, packed - 4))
    declared = int.from_bytes(file.read(4), "little")
    file.seek(0)
    if MAX_FILE_BYTES < declared < packed * 1100:  # deflate packs 1032 to 1 at best
        with gzip.GzipFile(fileobj=file) as unpacked:
            if unpacked.seek(MAX_FILE_BYTES + 1) > MAX_FILE_BYTES:
                raise _too_large(path)
        file.seek(0)


def _drain(path: Path, file: io.BufferedIOBase) -> list[bytes]:
    chunks: list[bytes] = []
    while chunk := file.read(CHUNK_BYTES):
        if not chunks and chunk[:4096].count(0) >= 4096:
            raise InputError(f"{path} is not a table: it starts with nothing but zero bytes.")
        chunks.append(chunk)
        if (len(chunks) - 1) * CHUNK_BYTES + len(chunk) > MAX_FILE_BYTES:
            raise _too_large(path)
    if not chunks:
        raise InputError(f"{path} is empty. Check that it was saved or copied whole.")
    return chunks


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path} holds more than the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB. Split it into parts."
    )
