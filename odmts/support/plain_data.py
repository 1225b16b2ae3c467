"""Values in a file that cannot make its reader run code, as a pickle can: JSON, and arrays of numbers or text.

A tuple comes back as a list, except as the field of a dataclass.
"""

import dataclasses
import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

# No heading or title holds this character.
_KIND = "\0"
_CONTAINERS = (tuple, Counter)


def write(path: Path, value: Any) -> None:
    """The arrays, then the JSON that says where they start, and then where that starts."""
    with path.open("wb") as file:

        def plain(each: Any) -> Any:
            start = file.tell()
            if isinstance(each, np.ndarray):
                np.save(file, each, allow_pickle=False)
                return {_KIND: "numbers", "start": start}
            if isinstance(each, pa.Array):
                size = file.write(pa.record_batch([each], schema=_text_schema()).serialize())
                return {_KIND: "texts", "start": start, "size": size}
            if isinstance(each, np.generic):
                return each.item()
            if isinstance(each, Exception):
                return {_KIND: type(each).__name__, "args": each.args, "fields": vars(each)}
            fields = {field.name: _kept_whole(getattr(each, field.name)) for field in dataclasses.fields(each)}
            return {_KIND: type(each).__name__, "fields": fields}

        text = json.dumps(value, default=plain).encode()
        file.writelines([text, file.tell().to_bytes(8)])


def _kept_whole(value: Any) -> Any:
    return {_KIND: type(value).__name__, "items": value} if type(value) in _CONTAINERS else value


def _text_schema() -> Any:
    return pa.schema([("text", pa.string())])


def read(path: Path, classes: Iterable[type]) -> Any:
    """Of dataclasses and errors, it makes only those in `classes`."""
    allowed: dict[str, Any] = {each.__name__: each for each in (*classes, *_CONTAINERS)}
    with path.open("rb") as file:

        def rebuilt(about: dict[str, Any]) -> Any:
            if (kind := about.get(_KIND)) is None:
                return about
            file.seek(about.get("start", 0))
            if kind == "numbers":
                return np.lib.format.read_array(file, allow_pickle=False)
            if kind == "texts":
                texts = pa.ipc.read_record_batch(pa.py_buffer(file.read(about["size"])), _text_schema())[0]
                texts.validate(full=True)
                return texts
            if issubclass(allowed[kind], Exception):
                error = allowed[kind].__new__(allowed[kind], *about["args"])
                vars(error).update(about["fields"])
                return error
            return allowed[kind](about["items"]) if "items" in about else allowed[kind](**about["fields"])

        end = file.seek(-8, 2)
        start = file.seek(int.from_bytes(file.read()))
        return json.loads(file.read(end - start), object_hook=rebuilt)
