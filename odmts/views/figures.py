"""The label, unit and rounding of every figure in a result's `metrics` and `replay`, and in a simulated day."""

from dataclasses import dataclass

from odmts.costs import COST_PARTS
from odmts.modes import JOURNEYS, SHUTTLE_MODES, Mode, Vehicle
from odmts.support.units import display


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
        unit = display().unit(self.unit)
        return f"{self.label} ({unit})" if unit not in self.label.lower() else self.label

    def number(self, value: float) -> str:
        """The value alone, for a place whose label already tells what is counted."""
        if self.unit == "%":
            return f"{value:z.{self.decimals}%}"
        if self.unit == "$":
            return display().money(value, self.decimals)
        return f"{value * display().factor(self.unit):z,.{self.decimals}f}"

    def brief(self, value: float) -> str:
        """`number`, but with a unit that the label does not tell."""
        return self.format(value) if self.unit in ("min", "km") else self.number(value)

    def rounded(self, value: float) -> float:
        """The value that a reader sees, in its own unit."""
        factor = display().factor(self.unit)
        return round(value * factor, self.decimals + 2 * (self.unit == "%")) / factor

    def format(self, value: float) -> str:
        """The value with its unit: `$1,250`, `18.6 min`, `1 shuttle`."""
        number = self.number(value)
        if self.unit in ("", "$", "%"):
            return number
        unit = display().unit(self.unit)
        singular = "bus" if unit == "buses" else unit.removesuffix("s")
        return f"{number} {singular if number == '1' else unit}"


def _ride_figure(mode: Mode) -> tuple[str, Figure]:
    """Rides to or from a hub are told by how full they are, and others by their number."""
    facts = mode.facts
    if facts.feeder:
        help_text = f"The mean over {facts.meaning.lower()}"
        return f"riders_per_{mode}", Figure(f"Riders in each {facts.short.lower()}", "riders", 2, help_text)
    return f"{mode}_rides", Figure(facts.layer, "rides", 0, facts.meaning)


def _vehicle_figures(kind: Vehicle) -> dict[str, Figure]:
    name = kind.capitalize()
    return {
        f"{kind}_hours": Figure(f"{name} hours", "hours", 1, "From the start of each shift to its end."),
        f"{kind}_km": Figure(f"{name} distance", "km", 0, "With riders aboard or not."),
        f"{kind}_empty_km": Figure(f"{name} distance, empty", "km", 0, "The part driven with nobody aboard."),
        f"{kind}_cost": Figure(f"{name} cost", "$", 0, "Those hours and that distance, at the rates."),
    }


# fmt: off
FIGURES: dict[str, Figure] = {
    "objective": Figure("Objective", "", 0, "Money and riders' time, weighed together. The design makes it small."),
    "lower_bound": Figure("Lower bound", "", 0, "No design can have a smaller objective than this."),
    "gap": Figure("Proven gap", "%", 1, "The most that a better design could take off the objective."),
    "riders": Figure("Riders", "riders", 0, "Everyone who leaves within the period."),
    "operating_cost": Figure("Planned cost", "$", 0, "From the driving of buses, and of shuttles with riders aboard."),
    **{part.metric: Figure(part.label, "$", 0, part.meaning) for part in COST_PARTS},
    "cost_per_rider": Figure("Cost for each rider", "$", 2, "The planned cost divided by the riders."),
    "rider_min": Figure("Riders' time", "min", 0, "The trips of all riders added up, on the model's times."),
    "weighted_rider_time": Figure("Weighted riders' time", "$", 0, "Riders' time as the objective counts it."),
    "mean_travel_min": Figure("Mean trip", "min", 1, "From wanting to leave to arriving, waits included."),
    "open_lines": Figure("Bus lines", "lines", 0, "One-way lines opened between hubs. Existing lines do not count."),
    "bus_km": Figure("Bus distance", "km", 0, "Driven by all buses on the open lines."),
    "shuttle_km": Figure("Loaded shuttle distance", "km", 0, "Driven by all shuttles with riders aboard."),
    "shuttle_rides": Figure("Shuttle rides", "rides", 0, "Pickup, dropoff and direct routes that move a shuttle."),
    "riders_per_ride": Figure("Riders per shuttle trip", "riders", 2, "The mean over all shuttle rides."),
    **dict(map(_ride_figure, SHUTTLE_MODES)),
    **{f"{name}_riders": Figure(journey.riders, "riders", 0, f"Riders who {journey.does}.")
       for name, journey in reversed(JOURNEYS.items())},
    "fleet_size": Figure("Planned fleet", "shuttles", 0, "The fewest shuttles that drive every planned route on time."),
    "network_pieces": Figure("Network pieces", "pieces", 0, "Groups of lines with no line between them."),
    "riders_who_walk": Figure("Riders who walk", "riders", 0, "Riders who make all or part of their trip on foot."),
    "walk_min": Figure("Time on foot", "min", 0, "The walks of all riders added up. It is part of riders' time."),
    "felt_min": Figure("Penalty time", "min", 0, "What boardings and the weight of walking add to the objective."),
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
DAY_FIGURES: dict[str, Figure] = {
    "operating_cost": Figure("Operating cost", "$", 0, "All hours on duty and all driving, loaded or not."),
    "cost_per_rider": Figure("Cost for each rider", "$", 2, "The operating cost divided by the riders served."),
    "riders": FIGURES["riders"],
    "served_riders": Figure("Riders served", "riders", 0, "All but those who have no service or are turned away."),
    "riders_with_no_service": Figure(
        "Riders with no service", "riders", 0, "No line or zone can carry them within the longest trip."),
    "riders_per_hour": Figure("Riders for each vehicle-hour", "riders", 1, "Over shuttles and buses together."),
    "shuttle_fleet": Figure("Shuttles", "shuttles", 0, "The most on duty at once, with no spares."),
    "bus_fleet": Figure("Buses", "buses", 0, "The most on duty at once, with no spares."),
    "peak_drivers": Figure("Drivers at the peak", "drivers", 0, "The most shuttles and buses on duty at one time."),
    **{name: figure for kind in reversed(Vehicle) for name, figure in _vehicle_figures(kind).items()},
    "hours_after_period": Figure("Hours after the period", "hours", 1, "For the last riders, and to finish shifts."),
    **{name: FIGURES[name] for name in ("mean_travel_min", "median_travel_min", "p90_travel_min", "mean_wait_min")},
    **{name: FIGURES[name] for name in ("mean_drive_min", "mean_transfers", "bus_riders", "riders_who_walk")},
    "mean_felt_min": Figure(
        "Mean trip as it feels", "min", 1,
        "With the weight of walking and the penalty for boarding. A rider who is not served counts the longest trip."),
    "total_cost": Figure("Total cost", "$", 0, "The operating cost, plus all riders' felt time at its value."),
    "loaded_share": Figure("Loaded share", "%", 0, "The share of shuttles' hours that is spent driving riders."),
    "on_time_share": Figure(
        "Picked up in time", "%", 1, "Shuttle riders whose every wait for a shuttle is within the standard."),
    "worst_on_time_share": Figure(
        "Picked up in time, at worst", "%", 1, "The least of that share in the period, a busy hour or a zone."),
    "late_riders": Figure("Riders picked up late", "riders", 0, "Riders who wait for a shuttle beyond the standard."),
    "longest_wait_min": Figure("Longest wait", "min", 0, "The longest that anyone waits for a shuttle."),
    "backlog_riders": Figure(
        "Still waiting at the end", "riders", 0, "Riders whose shuttle is overdue when the period ends."),
}
# fmt: on
