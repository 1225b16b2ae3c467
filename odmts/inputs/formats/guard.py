"""Native libraries parse files only in a process of their own, so that a bad file ends in a message."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import psutil

from odmts import limits
from odmts.errors import InputError, MissingExtraError, TooLargeError
from odmts.inputs.doubts import ChoiceNeededError
from odmts.inputs.formats.file import File
from odmts.inputs.formats.table import Table
from odmts.support.isolation import CallStoppedError, call_isolated

Value = TypeVar("Value")
_CLASSES = (Table, InputError, TooLargeError, MissingExtraError, ChoiceNeededError)
_SHARE_OF_MEMORY = 0.75


def guarded(parse: Callable[..., Value], file: File, *args: Any, classes: Iterable[type] = ()) -> Value:
    """`parse(file, *args)`, within limits on time and memory that grow with the file.

    It may return plain data, arrays, tables, and the dataclasses in `classes`.
    """
    source = file.path.resolve() if file.path else file.read()
    size_mb = (source.stat().st_size if isinstance(source, Path) else len(source)) / limits.MEGABYTE
    most_s = limits.READING_S.at(size_mb)
    most_mb = min(limits.READING_MB.at(size_mb), _SHARE_OF_MEMORY * psutil.virtual_memory().total / limits.MEGABYTE)
    try:
        answer: Value = call_isolated(
            _parse, parse, file.name, source, args,
            most_s=most_s, most_bytes=most_mb * limits.MEGABYTE, classes=(*_CLASSES, *classes),
        )  # fmt: skip
    except CallStoppedError as error:
        if error.cause == "crash":
            raise InputError(
                f"{file.name} could not be read. It is damaged, or too large for this machine. Export it again."
            ) from error
        limit = f"{most_s:,.0f} seconds" if error.cause == "time" else f"{most_mb:,.0f} MB of memory"
        raise stopped_at(limit, file.name) from error
    return answer


def stopped_at(limit: str, name: str) -> TooLargeError:
    return TooLargeError(
        f"Reading {name} was stopped at the limit of {limit}. Cut it to what is needed, or export it again."
    )


def _parse(parse: Callable[..., Value], name: str, source: Path | bytes, args: tuple[Any, ...]) -> Value:
    return parse(File.at(source, name) if isinstance(source, Path) else File.of(name, source), *args)
