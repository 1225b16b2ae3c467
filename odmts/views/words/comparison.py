"""Designs side by side. The first is the base that the others are measured against."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from odmts.evaluate.figures import FIGURES
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.views.words.settings import described_texts, scenario_texts
from odmts.views.words.summary import gap_text
from odmts.views.words.text import count, line_name, minutes, percent, signed

REPLAYED_FIGURES = ("mean_travel_min", "fleet_size")
COMPARED_FIGURES = (
    *("operating_cost", "cost_per_rider", *REPLAYED_FIGURES, "p90_travel_min", "open_lines", "riders"),
    *("bus_riders", "direct_rides", "riders_per_ride", "objective"),
)


class Compared(NamedTuple):
    """`name` heads a column, so it must differ from the others."""

    name: str
    scenario: Scenario
    result: Result


def shown_figures(result: Result) -> dict[str, float]:
    """Each figure as a stakeholder gets it: replayed where there is a replayed one."""
    return {"objective": result.objective} | result.metrics | result.replay


def difference_text(name: str, base: float, other: float) -> str:
    return signed(other - base, FIGURES[name].format(abs(other - base)))


def change_sentence(base: Compared, other: Compared) -> str:
    """What `other` changes in cost, trip time and fleet."""
    before, after = shown_figures(base.result), shown_figures(other.result)
    cost, trip, fleet = (after[name] - before[name] for name in ("operating_cost", *REPLAYED_FIGURES))
    share = f" ({percent(abs(cost) / before['operating_cost'], 1)})" if before["operating_cost"] else ""
    costs = f"${abs(cost):,.0f}{share} {'more' if cost > 0 else 'less'}" if round(cost) else "the same"
    takes = f"{minutes(abs(trip))} {'longer' if trip > 0 else 'shorter'}" if round(trip, 1) else "unchanged"
    needs = count(abs(fleet), f"{'more' if fleet > 0 else 'fewer'} shuttle") if fleet else "as many shuttles"
    return f"Against {base.name}, {other.name} costs {costs} and needs {needs}. The mean trip is {takes}."


def certainty(base: Compared, other: Compared) -> str:
    """Whether the difference in objective is proven, or could come from where the solver stopped."""
    if base.scenario.parameters.alpha != other.scenario.parameters.alpha:
        return "The two value riders' time differently, so their objectives cannot be compared."
    if not base.scenario.period_trips.equals(other.scenario.period_trips):
        return "The two serve different trips, so their objectives cannot be compared."
    better, worse = sorted((base, other), key=lambda run: run.result.objective)
    lead = worse.result.objective - better.result.objective
    if lead <= 1e-6 * worse.result.objective:
        return "The two have the same objective, which weighs cost and riders' time together."
    share = lead / worse.result.objective
    size = percent(share, 2) if share >= 0.0001 else "under 0.01%"
    if better.result.objective >= worse.result.lower_bound:
        return (
            f"The difference in objective ({size}) lies inside the proven gaps ({gap_text(base.result)} and "
            f"{gap_text(other.result)}), so it does not show which is better. A smaller gap may tell them apart."
        )
    return f"On cost and riders' time together, {better.name} is better by {size}. That holds beyond the proven gaps."


def change_table(runs: Sequence[Compared]) -> pd.DataFrame:
    """One row for each input in which the runs differ."""
    shared_hubs = set.intersection(*(set(_named_hubs(run.scenario)) for run in runs))
    columns = [_inputs(run, shared_hubs) for run in runs]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [[label, *(column.get(label, "not used") for column in columns)] for label in labels]
    changed = [row for row in rows if len(set(row[1:])) > 1]
    return pd.DataFrame(changed, columns=["Setting", *(run.name for run in runs)])


def _named_hubs(scenario: Scenario) -> list[tuple[str, str]]:
    return [(hub, scenario.stop_labels[hub]) for hub in scenario.hubs]


def _inputs(run: Compared, shared_hubs: set[tuple[str, str]]) -> dict[str, str]:
    scenario, rules = run.scenario, run.scenario.line_rules
    trips = scenario.period_trips
    existing = [f"{line_name(scenario, *line)} ({minutes(time)})" for line, time in rules.existing_min.items()]
    return {
        "Scenario": scenario.name + (" (synthetic)" if scenario.synthetic else ""),
        "Demand": f"{count(trips['passengers'].sum(), 'rider')} in {count(len(trips), 'trip')}",
        "Travel times": "from straight lines" if scenario.matrix is None else "from a matrix or roads",
        **scenario_texts(scenario),
        "Hubs": count(len(scenario.hubs), "hub"),
        "Hubs not in every run": _listed(hub[1] for hub in _named_hubs(scenario) if hub not in shared_hubs),
        "Network held fixed": "yes" if rules.fixed else "no",
        "Forced lines": _listed(line_name(scenario, *line) for line in rules.forced),
        "Banned lines": _listed(line_name(scenario, *line) for line in rules.banned),
        "Existing lines": _listed(existing),
        **described_texts(run.result.settings),
    }


def _listed(names: Iterable[str]) -> str:
    return "; ".join(names) or "none"


def figure_comparison(runs: Sequence[Compared]) -> pd.DataFrame:
    """Figures as text, each with its difference from the base."""
    figures = [shown_figures(run.result) for run in runs]
    rows = []
    for name in COMPARED_FIGURES:
        rows.append(_figure_row(FIGURES[name].label, name, [each[name] for each in figures]))
        if name in REPLAYED_FIGURES:
            rows.append(
                _figure_row(f"{FIGURES[name].label}, in the model", name, [r.result.metrics[name] for r in runs])
            )
    rows.append([FIGURES["gap"].label, *(gap_text(run.result) for run in runs)])
    return pd.DataFrame(rows, columns=["Figure", *(run.name for run in runs)])


def _figure_row(label: str, name: str, values: list[float]) -> list[str]:
    figure, base = FIGURES[name], values[0]
    changes = (signed(value - base, figure.number(abs(value - base))) for value in values[1:])
    others = (f"{figure.format(value)} ({change})" for value, change in zip(values[1:], changes, strict=True))
    return [label, figure.format(base), *others]
