from odmts.dashboard.frame import page_header
from odmts.dashboard.maps import map_view, show_map
from odmts.dashboard.status import require_result
from odmts.dashboard.widgets import Card, card_row
from odmts.views.maps import HUB_ENTRY, hub_layers, line_layers, line_legend, stop_layer
from odmts.views.text import money

page_header("Design")
scenario, result = require_result()
card_row([Card("Operating cost", money(result.metrics["operating_cost"]))], key="headline")
view = map_view(scenario.stops)
layers = [stop_layer(scenario), *line_layers(scenario, result.lines, view), *hub_layers(scenario, view)]
show_map(layers, view, key="network", alt="The bus network", legend=[*line_legend(result.lines), HUB_ENTRY])
