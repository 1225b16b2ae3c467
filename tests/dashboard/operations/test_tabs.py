"""Every tab of the Operations page, on designs that lack something."""

import pytest
from streamlit.testing.v1 import AppTest

from odmts import LineRules
from odmts.dashboard.state.workspace import Shown, Workspace
from odmts.result import Design
from tests.evaluate.worked_example import bus_only, direct_only, nobody, result_of, worked_design, worked_scenario


def every_tab():
    from odmts.dashboard.operations import riders, vehicles
    from odmts.dashboard.state.prepared import operations_of
    from odmts.dashboard.state.workspace import workspace

    operations = operations_of(*workspace().shown)
    for show in (vehicles.show_shuttles, vehicles.show_buses, vehicles.show_footprint):
        show(operations)
    for show in (riders.show_gains, riders.show_one_trip):
        show(operations)


def rail_only():
    scenario, design = bus_only()
    return scenario.replace(line_rules=LineRules(existing=[("H", "K", 8)])), Design([], design.parties, design.routes)


def unridden_lines():
    scenario, design = direct_only()
    return scenario.with_hubs("HK"), Design([("H", "K"), ("K", "H")], design.parties, design.routes)


def answers(app):
    """The sentences that lead the tabs, without Markdown's escapes."""
    assert not app.exception
    return [text.value[6:].replace("\\", "") for text in app.markdown if text.value.startswith("##### ")]


def open_tabs(scenario, design):
    app = AppTest.from_function(every_tab, default_timeout=120)
    shown = Shown(scenario, result_of(scenario, design))
    app.session_state["workspace"] = Workspace("", scenario, scenario, shown=shown)
    return app.run()


def test_the_answers_are_those_worked_out_by_hand():
    app = open_tabs(worked_scenario(), worked_design())
    assert answers(app) == [
        "3 shuttles drive 12.0 km with riders and 13.0 km empty, which is 52% of shuttle driving. "
        "Empty driving adds $13.00 that the design's cost leaves out.",
        "The 3 lines need 3 buses, on 1 loop. Everyone gets a seat. "
        "The fullest bus, from H to M, has 3 riders for 40 seats.",
        "With empty driving, each rider costs $26.43. All vehicles drive 105 km and emit 112 kg of CO₂, "
        "742% more than if every rider drove alone.",
        "The mean trip takes 21.0 min, against 15.1 min by car. 57% of riders take over a minute longer.",
        "1 rider leaves a at 08:00 for y. The trip takes 39.0 min, with 10.0 min of waiting and 3 transfers. "
        "By car it would take 28.0 min.",
    ]
    assert "2 lines are overloaded" in answers(app.number_input("operations_bus_seats").set_value(2).run())[1]


@pytest.mark.parametrize(
    ("case", "tab", "words"),
    [
        (bus_only, 0, "needs no shuttles"),
        (direct_only, 1, "needs no buses"),
        (unridden_lines, 1, "Nobody rides them"),
        (rail_only, 2, "each rider costs $0"),
        (nobody, 4, "Nobody travels"),
    ],
)
def test_each_tab_has_an_answer(case, tab, words):
    sentences = answers(open_tabs(*case()))
    assert len(sentences) == 5
    assert words in sentences[tab]
