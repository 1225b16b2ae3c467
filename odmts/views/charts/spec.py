"""A chart as Vega-Lite, whatever other threads are drawing."""

from typing import Any

import altair as alt
import pandas as pd

from odmts.views.theme import Chart

_PARTS = ("layer", "concat", "hconcat", "vconcat")


def chart_spec(chart: Chart) -> dict[str, Any]:
    """Use this in place of `chart.to_dict()`, which goes through Altair's data transformer and theme.

    Those belong to the whole process. Streamlit swaps them while it draws for any visitor, and would then take this
    chart's rows. Here no table is left for a transformer, which also lifts the limit of 5,000 rows, and Altair gives
    no theme to a chart that it takes for part of another.
    """
    datasets: dict[str, Any] = {}
    context = {"top_level": False, "pre_transform": False, "datasets": datasets}
    spec = _with_plain_rows(chart).to_dict(validate=False, context=context)
    return spec | {"$schema": alt.SCHEMA_URL, "datasets": datasets}


def _with_plain_rows(chart: Chart) -> Chart:
    copy = chart.copy(deep=False)
    if isinstance(copy.data, pd.DataFrame):
        copy.data = alt.to_values(copy.data)
    for name in _PARTS:
        if hasattr(copy, name):
            copy[name] = list(map(_with_plain_rows, copy[name]))
    if hasattr(copy, "spec"):
        copy["spec"] = _with_plain_rows(copy["spec"])
    return copy
