"""The label, unit and rounding of every figure in a result's `metrics` and `replay`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """How one figure is shown. The unit `$` is written before the number, and `%` marks a share of 1."""

    label: str
    unit: str
    decimals: int
    help: str

    @property
    def title(self) -> str:
        """The label with its unit, for an axis or a column."""
        return f"{self.label} ({self.unit})" if self.unit not in self.label.lower() else self.label

    def number(self, value: float) -> str:
        """The value alone, for a place whose label already tells what is counted."""
        if self.unit == "%":
            return f"{value:z.{self.decimals}%}"
        digits = f"{value:z,.{self.decimals}f}"
        return f"${digits}".replace("$-", "-$") if self.unit == "$" else digits

    def format(self, value: float) -> str:
        """The value with its unit: `$1,250`, `18.6 min`, `1 shuttle`."""
        number = self.number(value)
        if self.unit in ("", "$", "%"):
            return number
        return f"{number} {self.unit.removesuffix('s') if number == '1' else self.unit}"


# fmt: off
FIGURES: dict[str, Figure] = {
    "objective": Figure("Objective", "", 0, "Money and riders' time, weighed together. The design makes it small."),
    "lower_bound": Figure("Lower bound", "", 0, "No design can have a smaller objective than this."),
    "gap": Figure("Proven gap", "%", 1, "The most that a better design could take off the objective."),
    "riders": Figure("Riders", "riders", 0, "Everyone who leaves within the period."),
    "operating_cost": Figure("Operating cost", "$", 0, "Buses and loaded shuttles over the period."),
    "bus_cost": Figure("Bus cost", "$", 0, "Running the open lines for the whole period."),
    "pickup_cost": Figure("Pickup shuttle cost", "$", 0, "Shuttle rides to a hub."),
    "dropoff_cost": Figure("Dropoff shuttle cost", "$", 0, "Shuttle rides from a hub."),
    "direct_cost": Figure("Direct shuttle cost", "$", 0, "Shuttle rides from door to door."),
    "cost_per_rider": Figure("Cost for each rider", "$", 2, "The operating cost divided by the riders."),
    "rider_min": Figure("Riders' time", "min", 0, "The trips of all riders added up, on the model's times."),
    "weighted_rider_time": Figure("Weighted riders' time", "$", 0, "Riders' time as the objective counts it."),
    "mean_travel_min": Figure("Mean trip", "min", 1, "From wanting to leave to arriving, waits included."),
    "open_lines": Figure("Bus lines", "lines", 0, "One-way lines opened between hubs. Existing lines do not count."),
    "bus_km": Figure("Bus distance", "km", 0, "Driven by all buses on the open lines."),
    "shuttle_km": Figure("Loaded shuttle distance", "km", 0, "Driven by all shuttles with riders aboard."),
    "shuttle_rides": Figure("Shuttle rides", "rides", 0, "Pickup, dropoff and direct routes that move a shuttle."),
    "riders_per_ride": Figure("Riders in each shuttle ride", "riders", 2, "The mean over all shuttle rides."),
    "riders_per_pickup": Figure("Riders in each pickup", "riders", 2, "The mean over shuttle rides to a hub."),
    "riders_per_dropoff": Figure("Riders in each dropoff", "riders", 2, "The mean over shuttle rides from a hub."),
    "direct_rides": Figure("Direct rides", "rides", 0, "Shuttle rides from door to door."),
    "direct_riders": Figure("Direct riders", "riders", 0, "Riders who take one shuttle from door to door."),
    "shuttle_transfer_riders": Figure(
        "Shuttle-to-shuttle riders", "riders", 0, "Riders who pass through one hub and take no bus."),
    "bus_riders": Figure("Bus riders", "riders", 0, "Riders who take at least one line between hubs."),
    "fleet_size": Figure("Shuttles needed", "shuttles", 0, "The fewest shuttles that drive every route on time."),
    "network_pieces": Figure("Network pieces", "pieces", 0, "Groups of lines with no line between them."),
    "median_travel_min": Figure("Median trip", "min", 1, "Half of the riders arrive within this time."),
    "p90_travel_min": Figure("90th percentile trip", "min", 1, "Nine riders in ten arrive within this time."),
    "mean_wait_min": Figure("Mean wait", "min", 1, "Waiting for shuttles and buses, over the whole trip."),
    "mean_drive_min": Figure("Mean trip by car", "min", 1, "The same trips driven alone, with no wait."),
    "mean_detour_min": Figure("Extra time against driving", "min", 1, "The mean trip less the mean trip by car."),
    "detour_ratio": Figure("Trip time against driving", "times", 2, "The mean trip divided by the mean trip by car."),
    "mean_transfers": Figure("Transfers for each rider", "transfers", 2, "Changes from one vehicle to another."),
    "late_riders": Figure(
        "Riders late for their shuttle", "riders", 0,
        "Riders who reach their last hub after the model planned their shuttle to leave. The replay holds it."),
}
# fmt: on
