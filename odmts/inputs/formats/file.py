"""One input file, on disk, uploaded or inside a zip. It is measured as a stream before it is held in memory."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self, cast

from odmts import limits
from odmts.errors import InputError

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, NotImplementedError)
GZIP_SIGNATURE = b"\x1f\x8b"
# A title, a header and a closing note do not count against a limit on rows.
SPARE_LINES = 100


@dataclass(frozen=True)
class File:
    """`name` is what messages call it. `path` is set where the content lies on disk just as it is."""

    name: str
    _open: Callable[[], IO[bytes]]
    path: Path | None = None

    @classmethod
    def at(cls, path: str | Path, name: str = "") -> Self:
        path = Path(path)
        if not path.exists():
            raise InputError(f"There is no file or folder at {path}. Check the spelling.")
        if not path.is_file() and not path.is_dir():
            # A pipe can be read only once.
            with path.open("rb") as pipe:
                return cls.of(path.name, pipe.read(limits.UNPACKED_MB.most * limits.MEGABYTE + 1))
        return cls(name or (path.resolve() if path.is_dir() else path).name, lambda: path.open("rb"), path)

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        return cls(name, lambda: io.BytesIO(content))

    @property
    def is_folder(self) -> bool:
        return self.path is not None and self.path.is_dir()

    def head(self, size: int = 4096) -> bytes:
        if self.is_folder:
            return b""
        with self.stream() as stream:
            return stream.read(size)

    def ungzipped(self) -> "File":
        """The file inside, if this one is gzipped."""
        if not self.head(2).startswith(GZIP_SIGNATURE):
            return self
        packed = self.read()
        return File(self.name, lambda: cast(IO[bytes], gzip.GzipFile(fileobj=io.BytesIO(packed))))

    def read(self, size_limit: limits.Limit = limits.UNPACKED_MB, row_limit: limits.Limit | None = None) -> bytes:
        """The whole content, if it is within the limits."""
        if self.path:
            size_limit.check(self.path.stat().st_size / limits.MEGABYTE, self.name)
        size = line_count = 0
        with self.stream() as stream:
            while chunk := stream.read(limits.MEGABYTE):
                size += len(chunk)
                size_limit.check(size / limits.MEGABYTE, self.name)
                if row_limit:
                    line_count += chunk.count(b"\n") or chunk.count(b"\r")
                    row_limit.check(line_count - SPARE_LINES, self.name)
        with self.stream() as stream:
            return stream.read(size)

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        try:
            with self._open() as stream:
                yield stream
        except InputError:
            raise
        except DAMAGE as error:
            if isinstance(error, OSError) and error.filename:
                raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from error
            raise InputError(f"{self.name} is damaged or incomplete. Save or download it again.") from error
