"""Every tab of the Operations page, on designs that lack something."""

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from odmts import DayOptions, LineRules, simulate
from odmts.dashboard.state.workspace import Shown, Workspace
from odmts.result import Design
from tests.plan.replay.worked_example import bus_only, direct_only, nobody, result_of, worked_design, worked_scenario

TABS = ["show_budget", "show_fleet", "show_buses", "show_shuttles", "show_footprint", "show_gains", "show_one_trip"]
pytestmark = pytest.mark.usefixtures("patient_pages")


def one_tab(name):
    from odmts.dashboard.operations import budget, riders, vehicles
    from odmts.dashboard.state.workspace import workspace

    (vars(budget) | vars(riders) | vars(vehicles))[name](workspace().shown)


def rail_only():
    scenario, design = bus_only()
    return scenario.replace(line_rules=LineRules(existing=[("H", "K", 8)])), Design([], design.parties, design.routes)


def unridden_lines():
    scenario, design = direct_only()
    return scenario.with_hubs("HK"), Design([("H", "K"), ("K", "H")], design.parties, design.routes)


def answers(app):
    """The sentences that lead a tab, without Markdown's escapes."""
    assert not app.exception
    return " ".join(text.value[6:].replace("\\", "") for text in app.markdown if text.value.startswith("##### "))


def open_tab(name, shown, **options):
    app = AppTest.from_function(one_tab, args=(name,), default_timeout=120)
    day = DayOptions().replace(**options)
    app.session_state["workspace"] = Workspace("", shown.scenario, shown.scenario, shown=shown, day=day)
    return app.run()


def shown_of(scenario, design):
    return Shown(scenario, result_of(scenario, design))


def test_the_answers_are_the_simulated_days():
    shown = shown_of(worked_scenario(), worked_design())
    figures = simulate(*shown, shuttles=3).figures
    expected = [
        f"costs ${figures['operating_cost']:,.0f} a morning",
        f"A fleet of 3 shuttles picks up {int(100 * figures['on_time_share'])}%",
        f"The line needs up to {figures['bus_fleet']} buses",
        f"Shuttles drive {figures['shuttle_km']:.1f} km",
        f"emit {1.3 * figures['bus_km'] + 0.3 * figures['shuttle_km']:.0f} kg",
        f"The mean trip takes {figures['mean_travel_min']:.1f} min, against 15.1 min by car.",
        "By car it would take",
    ]
    for name, words in zip(TABS, expected, strict=True):
        assert words in answers(open_tab(name, shown, shuttles=3))


def test_a_year_is_offered_only_from_a_whole_day():
    scenario = worked_scenario()
    assert not open_tab("show_budget", shown_of(scenario, worked_design())).toggle
    late = scenario.trips[:1].assign(trip_id="late", departure_min=21 * 60)
    all_day = scenario.replace(trips=pd.concat([scenario.trips, late]))
    shown = shown_of(all_day, worked_design())
    cost = simulate(*shown, period="08:00-22:00", shuttles=3).figures["operating_cost"]
    app = open_tab("show_budget", shown, shuttles=3, service_days=100)
    assert "A year" not in answers(app)
    assert f"costs ${100 * cost:,.0f}" in answers(app.toggle[0].set_value(True).run())


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        (bus_only, {}, "No rider needs one"),
        (direct_only, {}, "needs no buses"),
        (direct_only, {"turn_away": True, "max_wait_min": 1, "shuttles": 1}, "Nobody is carried"),
        (unridden_lines, {"budget": 5}, "The line needs"),
        (rail_only, {}, "emit 0.00 kg"),
        (nobody, {}, "Nobody is carried"),
    ],
)
def test_each_tab_has_an_answer(case, options, words):
    shown = shown_of(*case())
    sentences = [answers(open_tab(name, shown, **options)) for name in TABS]
    assert all(sentences)
    assert words in " ".join(sentences)
