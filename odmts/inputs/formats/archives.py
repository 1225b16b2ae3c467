"""The files in a zip or a folder. A zip is read in memory and never unpacked to disk, so it cannot write anywhere."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Self

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.formats.file import DAMAGE, File

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True)
class Archive:
    """`members` maps each file's path inside the zip or folder to its entry, without hidden and `__MACOSX` files."""

    label: str
    members: Mapping[str, zipfile.ZipInfo | Path]
    _zipped: bytes = b""

    @classmethod
    def open(cls, source: str | Path | bytes, label: str = "") -> Self:
        """From a folder, a zip file or a zip's bytes. `label` is what messages call it."""
        if isinstance(source, bytes):
            return cls._from_zip(source, label or "The file")
        path = Path(source)
        if not path.is_dir():
            return cls._from_zip(File.at(path).read(), label or path.name)
        found = {file.relative_to(path).as_posix(): file for pattern in ("*", "*/*") for file in path.glob(pattern)}
        members = {name: file for name, file in found.items() if _is_content(name) and file.is_file()}
        return cls(label or path.resolve().name, members)

    @classmethod
    def _from_zip(cls, content: bytes, label: str) -> Self:
        # Counted on the raw bytes, since listing millions of entries would itself take gigabytes.
        limits.ARCHIVE_FILES.check(content.count(b"PK\x01\x02"), label)
        try:
            entries = zipfile.ZipFile(io.BytesIO(content)).infolist()
        except DAMAGE as error:
            raise InputError(f"{label} is not a zip file, or it is damaged. Zip or download it again.") from error
        limits.UNPACKED_MB.check(sum(entry.file_size for entry in entries) / limits.MEGABYTE, label)
        named = {entry.filename.replace("\\", "/"): entry for entry in entries}
        return cls(label, {name: entry for name, entry in named.items() if _is_content(name)}, content)

    @property
    def size_mb(self) -> float:
        """Unpacked."""
        sizes = (each.stat().st_size if isinstance(each, Path) else each.file_size for each in self.members.values())
        return sum(sizes) / limits.MEGABYTE

    def find(self, file_name: str, *, beside: str | None = None) -> str | None:
        """The least nested member of this name in any letter case, or the one in the same folder as `beside`."""
        paths = {name: PurePosixPath(name) for name in self.members}
        found = [name for name, path in paths.items() if path.name.lower() == file_name.lower()]
        if beside is not None:
            found = [name for name in found if paths[name].parent == paths[beside].parent]
        found.sort(key=lambda name: (len(paths[name].parts), paths[name].name != file_name, name))
        if len(found) > 1:
            first, second = paths[found[0]], paths[found[1]]
            if len(first.parts) == len(second.parts) and first.parent != second.parent:
                raise InputError(f"{self.label} holds both {first} and {second}. Give just one of those folders.")
        return found[0] if found else None

    def read(self, name: str) -> bytes:
        return self.file(name).read()

    def file(self, name: str) -> File:
        member = self.members[name]
        if isinstance(member, Path):
            return File.at(member)
        if member.flag_bits & 1:
            raise InputError(f"{name} in {self.label} has a password. Zip it again without one.")
        # zipfile bounds what it inflates at once only for these two methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.label} uses an unusual compression method. Unzip it, or zip it the ordinary way.")
        return File(PurePosixPath(name).name, lambda: zipfile.ZipFile(io.BytesIO(self._zipped)).open(member))


def write_zip(files: Mapping[str, bytes]) -> bytes:
    """A zip of these files. The same files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def _is_content(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return bool(parts) and not name.endswith("/") and not any(part.startswith((".", "__MACOSX")) for part in parts)
