"""What parties pay for their options at fixed duals, compiled. `duals` has a column for each feeder of a party."""

from typing import NamedTuple

from odmts.plan.problem import Choices
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import kernel


class BusOptions(NamedTuple):
    """For each party that some network would put on a bus, its options `start[p]:start[p + 1]`.

    An option saves `seats * max(0, worth - one rider's bus cost)`, between the hubs of the flat index `pair`.
    For each count in `samples`, so many parties at the front are a fair sample of them all.
    """

    seats: Floats
    start: Ints
    pair: Ints
    worth: Floats
    samples: Ints


@kernel
def find_least_costs(choices: Choices, duals: Floats, bus_cost: Floats, costs: Floats) -> None:
    for party in range(len(costs)):
        least = choices.direct_cost[party]
        for pickup in range(choices.pickups):
            for dropoff in range(choices.pickups, duals.shape[1]):
                bus = choices.seats[party] * bus_cost[choices.hubs[party, pickup], choices.hubs[party, dropoff]]
                least = min(least, duals[party, pickup] + bus + duals[party, dropoff])
        costs[party] = least


@kernel
def list_bus_options(
    parties: Ints, choices: Choices, duals: Floats, least_bus_cost: Floats, without_buses: Floats, options: BusOptions
) -> None:
    """Fill in the options of these parties that beat going without a bus on some network."""
    count = 0
    for place in range(len(parties)):
        party = parties[place]
        for pickup in range(choices.pickups):
            for dropoff in range(choices.pickups, duals.shape[1]):
                first, last = choices.hubs[party, pickup], choices.hubs[party, dropoff]
                worth = (without_buses[party] - duals[party, pickup] - duals[party, dropoff]) / choices.seats[party]
                if worth > least_bus_cost[first, last]:
                    options.pair[count], options.worth[count] = first * len(least_bus_cost) + last, worth
                    count += 1
        options.start[place + 1] = count
