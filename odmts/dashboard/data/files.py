"""The Data page's uploads, and what was read from them, kept from one run of the page to the next."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar, cast

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from odmts import limits
from odmts.dashboard.widgets.guard import guard
from odmts.errors import InputError
from odmts.inputs.formats.file import File
from odmts.inputs.templates import templates_zip

Value = TypeVar("Value")
UPLOADERS = {
    "trips": ("Trips", "Single trips or counts, by stop or coordinates: CSV, Excel, Parquet, zipped, or GTFS-ride."),
    "stops": (
        "Stops or zones (optional)",
        "A table, GTFS zip, GeoJSON, GeoPackage or zipped shapefile. Without any, trips move to a grid.",
    ),
    "hubs": ("Hubs (optional)", "Stop ids, names or coordinates. Or have hubs proposed, and pick them on the map."),
    "travel": ("Roads or travel times (optional)", "OpenStreetMap .pbf, GraphML, node-link JSON, a matrix or OMX."),
}


@dataclass(frozen=True)
class Uploads:
    """By the keys of `UPLOADERS`. An id changes whenever its file does."""

    files: dict[str, File]
    ids: dict[str, str]


def upload_boxes() -> Uploads:
    uploaded = {}
    for pair in (("trips", "stops"), ("hubs", "travel")):
        for name, column in zip(pair, st.columns(2, gap="medium"), strict=True):
            label, hint = UPLOADERS[name]
            with column, st.container(gap="xsmall"):
                if upload := st.file_uploader(label, key=f"data_{name}", max_upload_size=limits.UPLOAD_MB.most):
                    uploaded[name] = upload
                st.caption(hint)
    st.download_button(
        "Download templates", templates_zip, "odmts-templates.zip", icon=":material/download:", on_click="ignore"
    )
    files = {name: uploaded_file(upload) for name, upload in uploaded.items()}
    return Uploads(files, {name: upload.file_id for name, upload in uploaded.items()})


def uploaded_file(upload: UploadedFile) -> File:
    limits.UPLOAD_MB.check(upload.size / limits.MEGABYTE, upload.name)
    return File.of(upload.name, upload.getvalue())


def remembered(slot: str, key: object, make: Callable[[], Value]) -> Value:
    """The visitor's last value in this slot, made again only when `key` changes."""
    slots = st.session_state.setdefault("data_slots", {})
    if slot not in slots or slots[slot][0] != key:
        slots.pop(slot, None)
        slots[slot] = key, make()
    return cast(Value, slots[slot][1])


def forget_uploads() -> None:
    """Free what was read from files that have since been removed."""
    slots = st.session_state.get("data_slots", {})
    for slot in slots.keys() - {"zip"}:
        del slots[slot]


def without_flags(message: str) -> str:
    """A message names the command's flag in brackets. The page has a control for it instead."""
    return re.sub(r" \(--[^)]*\)", "", message)


@contextmanager
def page_errors() -> Iterator[None]:
    """`guard`, in the page's words."""
    with guard():
        try:
            yield
        except InputError as error:
            raise InputError(without_flags(str(error))) from error
