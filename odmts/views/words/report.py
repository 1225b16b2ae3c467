"""What a reader needs to judge a design: its story, assumptions, data, proof and limits. All of it is plain text."""

import math

from odmts.evaluate.buses import bus_loops, line_loads
from odmts.evaluate.metrics import ratio
from odmts.evaluate.operations import OperatingFactors, Operations
from odmts.line_rules import Line
from odmts.modes import JOURNEYS
from odmts.parameters import Parameters
from odmts.result import STATUS_TEXT, Result
from odmts.scenario import Scenario
from odmts.views.words.buses import bus_sentence
from odmts.views.words.settings import period_text, scenario_texts
from odmts.views.words.shuttles import shuttle_sentence
from odmts.views.words.summary import gap_text
from odmts.views.words.text import count, line_name, minutes, money, percent

BUS_SEATS = OperatingFactors().bus_seats


def story(operations: Operations) -> dict[str, str]:
    """A short paragraph under each heading."""
    scenario, result = operations.scenario, operations.result
    buses = "The design opens no bus line."
    if lines := result.design.lines:
        loads = line_loads(scenario, result.design, operations.bus_loads, seats=BUS_SEATS)
        headway = f"A bus leaves every {60 / scenario.parameters.buses_per_hour:.3g} minutes on each line."
        buses = f"{headway} {bus_sentence(scenario, bus_loops(scenario, lines), loads, BUS_SEATS)}"
    return {"Riders": _riders(result), "Buses": buses, "Shuttles": shuttle_sentence(operations)}


def _riders(result: Result) -> str:
    riders, replay = result.metrics["riders"], result.replay
    if not riders:
        return "Nobody travels in this period."
    shares = [
        f"{percent(ratio(taking, riders))} {journey.does}"
        for name, journey in JOURNEYS.items()
        if (taking := result.metrics.get(f"{name}_riders"))
    ]
    listed = " and ".join(filter(None, [", ".join(shares[:-1]), shares[-1]]))
    return (
        f"Of all riders, {listed}. Half arrive within {replay['median_travel_min']:.1f} minutes, and nine in ten "
        f"within {replay['p90_travel_min']:.1f} minutes. "
        f"By car, the mean trip would take {replay['mean_drive_min']:.1f} minutes."
    )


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
    return scenario_texts(scenario) | wait


def givens(scenario: Scenario) -> dict[str, str]:
    """The hubs, and the planner's rules about lines, by label."""
    rules = scenario.line_rules

    def named(lines: tuple[Line, ...]) -> str:
        return "; ".join(line_name(scenario, *line) for line in lines)

    existing = (f"{line_name(scenario, *line)} ({minutes(time)})" for line, time in rules.existing_min.items())
    texts = {
        "Hubs": "; ".join(scenario.stop_labels[hub] for hub in scenario.hubs),
        "Lines forced open": named(rules.forced),
        "Lines banned": named(rules.banned),
        "Existing lines, at no cost": "; ".join(existing),
        "Network": "Held fixed: only the forced lines run." if rules.fixed else "",
    }
    return {label: text for label, text in texts.items() if text}


def assumptions(scenario: Scenario) -> dict[str, str]:
    return settings(scenario) | givens(scenario)


def proof_details(result: Result) -> str:
    """What the proven gap means, with the numbers behind it."""
    score = f"Designs are scored on operating cost and riders' time together. This one scores {result.objective:,.1f}"
    if result.lower_bound <= 0 and result.status != "optimal":
        bound = ", and no bound on the best possible score was proven."
    else:
        rounded_down = math.floor(10 * result.lower_bound) / 10
        bound = (
            f", and no design with the same hubs, trips and assumptions can score under {rounded_down:,.1f}. "
            f"That is a proven gap of {gap_text(result)}."
        )
    return (
        f"{score}{bound} The score uses the model's own times, not the replayed ones. The search ran for "
        f"{result.solve_time_s:,.1f} seconds, with the {result.method} method: {STATUS_TEXT[result.status]}."
    )


def model_limits(operations: Operations) -> dict[str, str]:
    """What the figures leave out, each under its heading."""
    result = operations.result
    return {
        "Demand is given.": "Every trip is known in advance and is served. Nobody cancels, and nobody travels more or "
        "less because the service changed. Dispatching requests as they arrive may take more shuttles.",
        "Driving times are fixed.": "Traffic does not vary, and boarding takes no time. Trips run from stop to stop, "
        "without the walk at either end.",
        "Transfers are estimated.": "The model plans dropoff shuttles on estimated arrivals, and "
        f"{count(result.replay['late_riders'], 'rider')} would come later than that. The replay holds each shuttle "
        "until its riders are there, so its trip times and fleet come first in this report.",
        "Buses have no timetable or seat limit.": f"Each bus leg begins with a wait of "
        f"{operations.scenario.parameters.bus_wait_min:.3g} minutes, and everyone fits. Loads are checked afterwards, "
        f"against {BUS_SEATS} seats.",
        "Cost is by distance.": "It covers buses within the period and shuttles with riders aboard. It leaves out "
        f"empty driving ({money(operations.empty_cost)}), fares, and whatever the rates for each km do not include.",
        "The fleet is a minimum.": "It has no spare vehicles, breaks or runs to and from a depot.",
    }
