"""Inputs made from a `Spec`, and controls that start on what the visitor last chose.

Give a widget its value as an argument. One set through the session state reaches the browser in a single run, and is
lost when a rerun cuts that run short.
"""

from collections.abc import Sequence
from typing import Any, Literal

import streamlit as st

from odmts.dashboard.state.visitor import visitor_memory
from odmts.dashboard.widgets.guard import guard
from odmts.parameters import Spec
from odmts.support.units import display
from odmts.views.words.settings import numbers_text, setting_title, shown_value
from odmts.views.words.text import markdown_text

Width = int | Literal["stretch"]


def last_value(key: str, default: Any) -> Any:
    """What the visitor last chose in the widget with this key. It outlasts a page switch and a reload."""
    values = visitor_memory().setdefault("controls", {})
    values[key] = st.session_state.get(key, values.get(key, default))
    return values[key]


def restored(key: str, default: Any, *, argument: str = "value", among: Sequence[Any] = ()) -> dict[str, Any]:
    """The arguments that start a widget on its last value: `argument`, or else its index `among` options."""
    value = last_value(key, default)
    return {"key": key, "index": among.index(value)} if among else {"key": key, argument: value}


def spec_input(spec: Spec, value: Any, *, key: str, width: Width = "stretch", placeholder: str | None = None) -> Any:
    """The widget for a value of any kind, with its label, range and help. Shares are typed in percent."""
    label = setting_title(spec)
    help_text = markdown_text(spec.help + (f" In the paper: {spec.symbol}." if spec.symbol else ""))
    if spec.kind is bool:
        return st.checkbox(label, value, key=key, help=help_text)
    if spec.kind is str:
        return st.selectbox(label, spec.choices, spec.choices.index(value), key=key, help=help_text, width=width)
    if spec.kind is tuple:
        text = st.text_input(label, numbers_text(value), key=key, help=help_text, placeholder="None", width=width)
        with guard():
            return spec.parse(spec.label.lower(), text)
        return value
    low, high = (spec.kind(_as_typed(spec, number)) for number in (spec.low, spec.high))
    step = spec.kind(100 * spec.step if spec.unit == "share" else spec.step)
    shown, digits = _as_typed(spec, value), "%d" if spec.kind is int else "%.10g"
    typed = st.number_input(
        label, low, high, shown, step, digits, _unit_key(spec, key), help_text, placeholder=placeholder, width=width
    )
    return value if typed == shown else _from_typed(spec, typed)


def remembered_input(spec: Spec, key: str, *, width: Width = "stretch") -> Any:
    return spec_input(spec, remembered_value(spec, key), key=key, width=width)


def remembered_value(spec: Spec, key: str) -> Any:
    """The value of a `remembered_input`, on any page."""
    value = last_value(f"{key}_held", spec.default)
    typed = st.session_state.get(_unit_key(spec, key), _as_typed(spec, value))
    if typed != _as_typed(spec, value):
        value = visitor_memory()["controls"][f"{key}_held"] = _from_typed(spec, typed)
    return value


def _unit_key(spec: Spec, key: str) -> str:
    """What was typed in one unit must not be read in another."""
    return key if display().factor(spec.unit) == 1 else f"{key}_{display().units}"


def _as_typed(spec: Spec, value: Any) -> Any:
    if value is None:
        return None
    return round(100 * value, 10) if spec.unit == "share" else shown_value(spec, value)


def _from_typed(spec: Spec, typed: Any) -> Any:
    factor = 100 if spec.unit == "share" else display().factor(spec.unit)
    return typed if typed is None or factor == 1 else min(max(round(typed / factor, 12), spec.low), spec.high)
