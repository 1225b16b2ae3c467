import pandas as pd
import pytest

from odmts.studies.sensitivity import MODEL_VARIABLES
from odmts.views.charts.studies import change_chart, trade_off_chart
from odmts.views.words.studies import proof_sentence, spread_sentence, titled, unproven_steps, value_text, value_texts

RUNS = pd.DataFrame(
    {
        "capacity": [1, 2, 3],
        "objective": [120, 100, 99],
        "lower_bound": [120, 98, 97],
        "proven_gap": [0, 0.02, 0.0202],
        "operating_cost": [90.4, 70, 69.9],
        "fleet_size": [12, 9, 9],
        "direct_rides": [0, 0, 2],
        "mean_travel_min": [19, 22, 22],
    }
)
NAMES = ["1 seat", "2 seats", "3 seats"]


def test_only_a_step_inside_the_gap_is_called_unsure():
    assert unproven_steps(RUNS, "capacity").endswith("which plan is better: 2 seats to 3 seats.")
    assert unproven_steps(RUNS[:2], "capacity") == ""


def test_the_proof_is_never_rounded_in_the_design_s_favour():
    assert "within 2.1%" in proof_sentence(RUNS)
    assert proof_sentence(RUNS[:1]) == "Every design is proven optimal."


def test_a_figure_says_whether_it_is_planned_or_simulated():
    live = RUNS.assign(live_operating_cost=[150, 120, 110], live_shuttle_fleet=8, live_mean_travel_min=30)
    shown = titled(live[:1], {}, ["operating_cost", "live_operating_cost"])
    assert shown.to_dict("records") == [{"Planned cost ($)": 90, "Operating cost ($)": 150}]
    assert "the planned cost ranges from $70 to $90 a day" in spread_sentence(RUNS, "Here", "a day")
    assert "$110 to $150 a day, the simulated fleet stays at 8 shuttles" in spread_sentence(live, "Here", "a day")


@pytest.mark.parametrize("name", MODEL_VARIABLES)
def test_every_value_has_a_unit_or_a_word(name):
    assert not value_text(name, MODEL_VARIABLES[name].parse(name, "1")).strip().replace(".", "").isdigit()


def test_values_that_would_read_alike_are_told_apart():
    assert len(set(value_texts(pd.DataFrame({"alpha": [0.001, 0.0010000001]}), "alpha"))) == 2


def test_a_figure_that_starts_at_zero_has_no_percentage_change():
    rows = change_chart(RUNS, NAMES, NAMES).layer[1].data
    assert "Direct rides" not in set(rows["figure"])
    assert list(rows.query("figure == 'Planned fleet'")["change"]) == [0, -0.25, -0.25]


def test_points_that_lie_close_share_one_label():
    labels = trade_off_chart(RUNS, NAMES, [""] * 3).data["label"]
    assert list(labels) == ["1 seat", "2 seats|3 seats", ""]
