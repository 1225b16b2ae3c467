"""The tables of a result's plan: its lines and its figures."""

import pandas as pd

from odmts.result import Result
from odmts.scenario import Scenario
from odmts.support.units import display
from odmts.views.figures import FIGURES
from odmts.views.words.summary import shown_gap


def line_table(scenario: Scenario, result: Result) -> pd.DataFrame:
    """One row for each line, the busiest first."""
    lines = result.lines.sort_values("riders", ascending=False, kind="stable")
    ends = list(zip(lines["origin"], lines["destination"], strict=True))
    line_min, line_km = scenario.line_travel(ends)
    shown, costs = display(), scenario.line_dollars(ends, lines["buses_per_hour"].fillna(0))
    table = pd.DataFrame(
        {
            "From": lines["origin"].map(scenario.stop_labels),
            "To": lines["destination"].map(scenario.stop_labels),
            "Riders": lines["riders"],
            "Time (min)": line_min.round(1),
            f"Length ({shown.unit('km')})": (line_km * shown.factor("km")).round(1),
            f"Cost ({shown.currency})": costs.round().astype(int),
            "Buses an hour": lines["buses_per_hour"],
        }
    )
    return (
        table.assign(Kind=lines["existing"].map({True: "Existing", False: "Bus"})) if lines["existing"].any() else table
    )


def figure_table(result: Result) -> pd.DataFrame:
    """Every figure of the plan, as text."""
    values = {"objective": result.objective, "lower_bound": result.lower_bound, "gap": shown_gap(result)}
    values |= result.metrics
    rows = [(each.label, each.format(values[name]), each.help) for name, each in FIGURES.items() if name in values]
    return pd.DataFrame(rows, columns=["Figure", "Value", "Meaning"])
