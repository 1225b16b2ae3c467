"""Hand-made runs for the tests of exports, so that none of them needs the solver."""

from functools import cache

from odmts import ExistingLine, LineRules, Network, simulate
from odmts.examples import load_example
from odmts.result import Design
from tests.plan.replay.worked_example import bus_only, direct_only, nobody, result_of, worked_design, worked_scenario

SCRIPT = "<script>window.broken=1</script>"
HOSTILE_HUBS = {"H": '=HYPERLINK("x","y")', "M": "<img src=x onerror=broken=1>", "K": "<r>a & b</r>"}
HOSTILE_STOPS = {"a": "@SUM(A1)", "b": "{=1+1}", "c": "{{ 7*7 }}", "y": "-2+3\n\tcmd", "z": "https://example.org/z"}
HOSTILE_TITLE = f"../..\\</title>{SCRIPT} **$5**"


def worked_run(**changes):
    scenario = worked_scenario(**changes)
    return scenario, result_of(scenario, worked_design())


def hostile_run():
    scenario = worked_scenario(name=HOSTILE_TITLE, source=f"</p>{SCRIPT}")
    stops = scenario.stops.assign(stop_name=scenario.stops["stop_id"].map(HOSTILE_HUBS | HOSTILE_STOPS))
    scenario = scenario.replace(stops=stops, trips=scenario.trips.assign(group="+1+1"))
    return scenario, result_of(scenario, worked_design())


def rail_run():
    """The riders take an existing line, and no bus line is open."""
    scenario, design = bus_only()
    scenario = scenario.replace(line_rules=LineRules(existing=(ExistingLine("H", "K", 6),)))
    return scenario, result_of(scenario, Design([], design.parties, design.routes))


def network_run(names=("Main", "Round", "West"), **changes):
    """(scenario, network, day): a line out and back, a loop and a zone, which leave some riders with no service."""
    scenario = worked_scenario()
    network = Network().with_line(names[0], ["H", "M", "K"], 10).with_line(names[1], ["K", "y", "z", "K"], 15)
    network = network.with_zone(names[2], ["a", "b", "H"], shuttles=2)
    return scenario, network, simulate(scenario, network, **changes)


@cache
def todays_run(dropped=0):
    """(scenario, network, day) of a town's own routes, without the first few."""
    scenario = load_example("small-town")
    today = Network.from_feed(scenario, "2026-06-10")
    network = Network(today.lines[dropped:], date=today.date)
    return scenario, network, simulate(scenario, network, preset="agency")


def edge_runs():
    """Runs without shuttles, without buses, without riders, and on rail alone."""
    designs = {"bus only": bus_only(), "direct only": direct_only(), "nobody": nobody()}
    return {name: (pair[0], result_of(*pair)) for name, pair in designs.items()} | {"rail": rail_run()}
