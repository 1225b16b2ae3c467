"""The plan on a map, or a network with the loads of its simulated day."""

from odmts.dashboard.frame import ensure_frame, page_header
from odmts.dashboard.map.choice import show_map_choices
from odmts.dashboard.map.network import show_network_map
from odmts.dashboard.map.plan import show_plan_map
from odmts.dashboard.state.networks import chosen_name, network_scenario, on_map

ensure_frame()
page_header("Map", None if on_map() == "plan" else network_scenario())
show_map_choices()
if on_map() == "plan":
    show_plan_map()
elif chosen_name():
    show_network_map()
