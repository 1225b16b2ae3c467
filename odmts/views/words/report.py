"""What a reader needs to judge a design: its story, assumptions, data and proof. All of it is plain text."""

import math

from odmts.day.day import Day
from odmts.line_rules import Line
from odmts.parameters import Parameters
from odmts.result import STATUS_TEXT, Result
from odmts.scenario import Scenario
from odmts.views.words.buses import bus_sentence
from odmts.views.words.settings import held_frequencies, period_text, scenario_texts
from odmts.views.words.shuttles import shuttle_sentence
from odmts.views.words.summary import gap_text
from odmts.views.words.text import count, line_name, minutes, percent


def story(day: Day) -> dict[str, str]:
    """A short paragraph under each heading."""
    figures = day.figures
    if not figures["served_riders"]:
        return {}
    riders = (
        f"{percent(figures['bus_riders'] / figures['served_riders'])} of riders take a line between hubs for part of "
        f"the way. Half of all riders arrive within {figures['median_travel_min']:.1f} minutes, and nine in ten within "
        f"{figures['p90_travel_min']:.1f}. By car, the mean trip would take {figures['mean_drive_min']:.1f} minutes."
    )
    if walking := figures["riders_who_walk"]:
        riders += f" {percent(walking / figures['served_riders'])} walk all or part of the way."
    headways = sorted({f"{60 / buses:.3g}" for buses in (day.frequencies or {}).values()}, key=float)
    each_line = "on each line" if len(headways) == 1 else "depending on the line"
    often = f"A bus leaves every {' to '.join(headways[:: max(len(headways) - 1, 1)])} minutes, {each_line}. "
    buses = (often if headways else "") + bus_sentence(day)
    return {"Riders": riders, "Buses": buses, "Shuttles": shuttle_sentence(day)}


def data_sentence(scenario: Scenario) -> str:
    """Where the data comes from, and whether it is made up."""
    label = "Synthetic data: these figures describe no real riders. " if scenario.synthetic else ""
    return label + (f"Source: {scenario.source}" if scenario.source else "The scenario does not state its source.")


def data_size(scenario: Scenario) -> str:
    trips = scenario.period_trips
    travel = (
        "come from the scenario's own table of times and distances"
        if scenario.matrix is not None
        else "are estimated from straight-line distances at one speed, not measured on roads"
    )
    return (
        f"From {period_text(scenario)}, {count(trips['passengers'].sum(), 'rider')} on {count(len(trips), 'trip')} "
        f"travel among {count(len(scenario.stops), 'stop')}, with {count(len(scenario.hubs), 'hub')}. "
        f"Driving times {travel}."
    )


def settings(scenario: Scenario) -> dict[str, str]:
    """The period, the parameters and the travel settings, by label."""
    wait = {Parameters.specs()["hub_wait_min"].label: f"{scenario.parameters.bus_wait_min:.3g} minutes"}
    return scenario_texts(scenario) | ({} if scenario.parameters.line_frequencies else wait)


def givens(scenario: Scenario) -> dict[str, str]:
    """The hubs, and the planner's rules about lines, by label."""
    rules = scenario.line_rules

    def named(lines: tuple[Line, ...]) -> str:
        return "; ".join(line_name(scenario, *line) for line in lines)

    existing = (f"{line_name(scenario, *line)} ({minutes(time)})" for line, time in rules.existing_min.items())
    texts = {
        "Hubs": "; ".join(scenario.stop_labels[hub] for hub in scenario.hubs),
        "Lines forced open": named(rules.forced),
        "Frequencies held": held_frequencies(scenario),
        "Lines banned": named(rules.banned),
        "Existing lines, at no cost": "; ".join(existing),
        "Network": "Held fixed: only the forced lines run." if rules.fixed else "",
    }
    return {label: text for label, text in texts.items() if text}


def assumptions(scenario: Scenario) -> dict[str, str]:
    return settings(scenario) | givens(scenario)


def proof_details(result: Result) -> str:
    """What the proven gap means, with the numbers behind it."""
    score = f"Plans are scored on planned cost and riders' time together. This one scores {result.objective:,.1f}"
    if result.lower_bound <= 0 and result.status != "optimal":
        bound = ", and no bound on the best possible score was proven."
    else:
        rounded_down = math.floor(10 * result.lower_bound) / 10
        bound = (
            f", and no design with the same hubs, trips and assumptions can score under {rounded_down:,.1f}. "
            f"That is a proven gap of {gap_text(result)}."
        )
    return (
        f"{score}{bound} The proof is about the plan, and not about the simulated day. The search ran for "
        f"{result.solve_time_s:,.1f} seconds, with the {result.method} method: {STATUS_TEXT[result.status]}."
    )
