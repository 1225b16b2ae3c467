"""The ways to travel. Each is declared here alone: figures, costs, charts, maps and exports follow from it."""

from enum import StrEnum
from typing import NamedTuple, Self


class Vehicle(StrEnum):
    """What the agency runs and pays for."""

    BUS = "bus"
    SHUTTLE = "shuttle"


class ModeFacts(NamedTuple):
    """`label` names one leg, `plural` all of them in a legend, `short` one in a schedule, and `layer` all on a map.

    `vehicle` is None where the agency pays nothing. A `feeder` takes riders to or from a hub.
    """

    label: str
    plural: str
    short: str
    layer: str
    meaning: str
    colour: str
    vehicle: Vehicle | None = None
    feeder: bool = False


# Colours follow Okabe and Ito's colour-blind-safe set, and read on light and dark alike.
# fmt: off
class Mode(StrEnum):
    """How one leg of a journey is made. A mode equals its name as files and tables hold it."""

    facts: ModeFacts

    def __new__(cls, name: str, facts: ModeFacts | None = None) -> Self:
        mode = str.__new__(cls, name)
        mode._value_ = name
        if facts:
            mode.facts = facts
        return mode

    BUS = "bus", ModeFacts(
        "Bus", "Buses", "Bus", "Bus lines", "Running the open lines for the whole period.", "#1F7AC0", Vehicle.BUS)
    PICKUP = "pickup", ModeFacts(
        "Pickup shuttle", "Pickup shuttles", "Pickup", "Pickup routes", "Shuttle rides to a hub.", "#009E73",
        Vehicle.SHUTTLE, feeder=True)
    DROPOFF = "dropoff", ModeFacts(
        "Dropoff shuttle", "Dropoff shuttles", "Dropoff", "Dropoff routes", "Shuttle rides from a hub.", "#E69F00",
        Vehicle.SHUTTLE, feeder=True)
    DIRECT = "direct", ModeFacts(
        "Direct shuttle", "Direct shuttles", "Direct ride", "Direct rides", "Shuttle rides from door to door.",
        "#CC79A7", Vehicle.SHUTTLE)
    EXISTING = "existing", ModeFacts(
        "Existing line", "Existing lines", "Existing line", "Existing lines", "Links that run anyway.", "#8A6D3B")
    WALK = "walk", ModeFacts("Walk", "Walks", "Walk", "Walks", "Walks in place of a short shuttle ride.", "#7A5CC7")
# fmt: on


SHUTTLE_MODES = tuple(mode for mode in Mode if mode.facts.vehicle is Vehicle.SHUTTLE)


class Journey(NamedTuple):
    """A type of whole trip. `riders` names those who make it, and `does` finishes "Riders who ..."."""

    label: str
    riders: str
    does: str
    colour: str


JOURNEYS = {
    "bus": Journey("By bus and shuttle", "Bus riders", "ride a line", Mode.BUS.facts.colour),
    "shuttle_transfer": Journey(
        "Shuttle to shuttle", "Shuttle-to-shuttle riders", "pass through one hub and take no bus", "#56B4E9"
    ),
    "direct": Journey(
        "Direct shuttle", "Direct riders", "take one shuttle from door to door", Mode.DIRECT.facts.colour
    ),
    "walk": Journey("On foot", "Walking riders", "walk all the way", Mode.WALK.facts.colour),
}
