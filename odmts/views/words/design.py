"""The tables of one design: its lines and its figures."""

import pandas as pd

from odmts.evaluate.figures import FIGURES
from odmts.modes import Mode
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.views.words.summary import shown_gap


def line_table(scenario: Scenario, result: Result) -> pd.DataFrame:
    """One row for each line, the busiest first."""
    lines = result.lines.sort_values("riders", ascending=False, kind="stable")
    line_min, line_km = scenario.line_travel(zip(lines["origin"], lines["destination"], strict=True))
    table = pd.DataFrame(
        {
            "From": lines["origin"].map(scenario.stop_labels),
            "To": lines["destination"].map(scenario.stop_labels),
            "Riders": lines["riders"],
            "Time (min)": line_min.round(1),
            "Length (km)": line_km.round(1),
            "Cost ($)": (scenario.rates(Mode.BUS).dollars(line_min, line_km) * ~lines["existing"]).round().astype(int),
        }
    )
    return (
        table.assign(Kind=lines["existing"].map({True: "Existing", False: "Bus"})) if lines["existing"].any() else table
    )


def figure_table(result: Result) -> pd.DataFrame:
    """Every figure, as text. Where the replay has its own value, that comes first and the model's beside it."""
    model = {"objective": result.objective, "lower_bound": result.lower_bound, "gap": shown_gap(result)}
    model |= result.metrics
    rows = []
    for name, figure in FIGURES.items():
        values = [figure.format(source[name]) for source in (result.replay, model) if name in source]
        if values:
            rows.append(
                (figure.label, values[0] if len(values) == 1 else "{} (model: {})".format(*values), figure.help)
            )
    return pd.DataFrame(rows, columns=["Figure", "Value", "Meaning"])
