"""A result in plain words. Every sentence is made from its numbers, and is plain text."""

import pandas as pd

from odmts.period import format_clock
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.views.words.text import count, gap_rounded_up, minutes, money, percent

REPLAY_NOTE = "Trip time and fleet are replayed: each shuttle leaves a hub when its riders have really arrived."
_STOPPED_BECAUSE = {
    "gap_reached": "",
    "stalled": " The method could prove no more.",
    "time_limit": " The search stopped at its time limit: a longer one may do better.",
    "cancelled": " The run was cancelled, so this is the best design found until then.",
}


def headline(result: Result) -> str:
    """What runs, for whom and at what cost. The fleet and the trip time are the replayed ones."""
    lines, replay = len(result.design.lines), result.replay
    buses = count(lines, "bus line") if lines else "no bus lines"
    return (
        f"With {buses} and {count(replay['fleet_size'], 'shuttle')}, serving "
        f"{count(result.metrics['riders'], 'rider')} costs {money(result.metrics['operating_cost'])}, "
        f"and the mean trip takes {replay['mean_travel_min']:.1f} minutes."
    )


def shown_gap(result: Result) -> float:
    return 0 if result.status == "optimal" else gap_rounded_up(result.gap)


def gap_text(result: Result) -> str:
    return percent(shown_gap(result), 1)


def is_gap_met(result: Result) -> bool:
    """Whether the gap that was asked for is proven, whatever stopped the search."""
    return result.status in ("optimal", "gap_reached") or (result.lower_bound > 0 and result.gap <= result.settings.gap)


def proof(result: Result) -> str:
    """How close to the best possible design this one is proven to be."""
    if result.status == "optimal":
        return "Proven optimal: no design does better on cost and riders' time together."
    stopped = _STOPPED_BECAUSE[result.status]
    if result.status == "time_limit" and is_gap_met(result):
        stopped = " The search stopped at its time limit, within the gap that was asked for."
    if result.lower_bound <= 0:
        return f"Nothing is proven yet about how close to optimal this design is.{stopped}"
    return f"Proven within {gap_text(result)} of optimal, on cost and riders' time together.{stopped}"


def replay_difference(result: Result) -> str:
    """Why the replayed trip time and fleet differ from the model's, and by how much."""
    # Rounded first, so that it is the difference of the two figures as they are shown.
    extra_min = round(result.replay["mean_travel_min"], 1) - round(result.metrics["mean_travel_min"], 1)
    extra_shuttles = result.replay["fleet_size"] - result.metrics["fleet_size"]
    differences = []
    if round(extra_min, 1):
        differences.append(f"trips take {minutes(abs(extra_min))} {'longer' if extra_min > 0 else 'less'}")
    if extra_shuttles:
        more = "more" if extra_shuttles > 0 else "fewer"
        differences.append(f"the fleet needs {count(abs(extra_shuttles), f'{more} shuttle')}")
    outcome = " and ".join(differences) or "nothing changes"
    return f"{REPLAY_NOTE} Against the model's estimated arrivals, {outcome}."


def busiest_line(scenario: Scenario, lines: pd.DataFrame, riders: int, window: tuple[float, float]) -> str:
    """The riders of a window of time, and the line that most of them take. `lines` counts only those riders."""
    when = f"between {format_clock(window[0])} and {format_clock(window[1])}"
    if not riders:
        return f"Nobody leaves {when}."
    leaving = f"{count(riders, 'rider')} {'leaves' if riders == 1 else 'leave'} {when}."
    if not lines["riders"].any():
        return f"{leaving} All go by shuttle{'' if len(lines) else ', as the design opens no bus line'}."
    top = lines.sort_values("riders", ascending=False, kind="stable").iloc[0]
    origin, destination = scenario.stop_labels[top["origin"]], scenario.stop_labels[top["destination"]]
    return f"{leaving} The busiest line, from {origin} to {destination}, carries {top['riders']:,} of them."
