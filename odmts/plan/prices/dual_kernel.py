"""Moving duals until shuttle routes supply each feeder as often as parties demand it, compiled.

Both sides are smoothed by a temperature. A route's weight is `exp(-reduced cost / temperature)`, a feeder's supply
is the weight of the routes that hold it, and a party spreads over its options by softmin.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from odmts.plan.problem import Choices
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel

if TYPE_CHECKING:
    from odmts.plan.tuning import Smoothing

# Keeps a logarithm or a ratio finite where no route has any weight.
_NEAR_ZERO = 1e-300


class Supply(NamedTuple):
    """Feeder `f` is held by `route[start[f]:start[f + 1]]`."""

    start: Ints
    route: Ints
    weight: Floats


class Demand(NamedTuple):
    """Parties choose on each network of a mix, by its `bus_cost`. `on_feeders` is filled with their mean demand."""

    choices: Choices
    bus_cost: Floats
    mix: Floats
    on_feeders: Floats


class Stepping(NamedTuple):
    """A dual stays between its `floor` and its `ceiling`, over which routes outside the pool would start to matter."""

    temperature: float
    floor: Floats
    ceiling: Floats
    smoothing: "Smoothing"


@inner_kernel
def _share_options(party: int, demand: Demand, stepping: Stepping, duals: Floats, share: Floats, sums: Floats) -> None:
    """For each network, weigh the party's options into `share`, add its least cost to `sums[0]`, and set `sums[1]`."""
    choices, bus_cost, value, total = demand.choices, demand.bus_cost, sums[0], sums[1]
    coldness, negligible = 1 / stepping.temperature, stepping.smoothing.negligible
    pickups, columns = choices.pickups, choices.feeders.shape[1]
    seats, hubs, feeders = choices.seats[party], choices.hubs[party], choices.feeders[party]
    for network in range(len(bus_cost)):
        least = choices.direct_cost[party]
        for pickup in range(pickups):
            first_hub, dual = np.uint32(hubs[pickup]), duals[np.uint32(feeders[pickup])]
            for dropoff in range(np.uint32(pickups), np.uint32(columns)):
                bus = seats * bus_cost[network, first_hub, np.uint32(hubs[dropoff])]
                cost = dual + bus + duals[np.uint32(feeders[dropoff])]
                share[network, pickup, dropoff] = cost
                least = min(least, cost)
        value[network] += least
        excess = (choices.direct_cost[party] - least) * coldness
        weights = 1.0 if excess == 0 else math.exp(-excess) if excess < negligible else 0.0
        for pickup in range(pickups):
            for dropoff in range(np.uint32(pickups), np.uint32(columns)):
                excess = (share[network, pickup, dropoff] - least) * coldness
                weight = 1.0 if excess == 0 else math.exp(-excess) if excess < negligible else 0.0
                share[network, pickup, dropoff] = share[network, dropoff, pickup] = weight
                weights += weight
        total[network] = weights


@kernel
def sweep_feeders(
    parties: Ints, demands: Demand, supply: Supply, stepping: Stepping, duals: Floats, share: Floats, sums: Floats
) -> None:
    """Move each feeder's dual by a Newton step on `log(demand / supply)`, demand being the mean over a mix of networks.

    With one network the step is `temperature * log(demand / supply) / (2 - demand)`. `sums[0]` gains the parties'
    cost on each network. `share` is scratch, as are `sums[1:]`: the weight of all of a party's options, and of those on
    one feeder.
    """
    choices, mix, smoothing = demands.choices, demands.mix, stepping.smoothing
    pickups, columns, total, on_feeder = choices.pickups, choices.feeders.shape[1], sums[1], sums[2]
    least_imbalance = smoothing.balanced_least_share * smoothing.least_demand
    for party in parties:
        _share_options(party, demands, stepping, duals, share, sums)
        for column in range(columns):
            # Unsigned indices spare numba its check for negative ones.
            low, high = (
                np.uint32(pickups if column < pickups else 0),
                np.uint32(columns if column < pickups else pickups),
            )
            demand, response = smoothing.least_demand, 0.0
            for network in range(len(mix)):
                weights = 0.0
                for other in range(low, high):
                    weights += share[network, column, other]
                on_feeder[network] = weights
                if weights > 0:
                    fraction = weights / total[network]
                    demand += mix[network] * fraction
                    response += mix[network] * fraction * (1 - fraction)
            feeder, supplied = np.uint32(choices.feeders[party, column]), _NEAR_ZERO
            for entry in range(supply.start[feeder], supply.start[feeder + 1]):
                supplied += supply.weight[supply.route[entry]]
            demands.on_feeders[feeder] = demand
            if abs(supplied - demand) < smoothing.balanced_share * demand + least_imbalance:
                continue
            step = math.log(demand / supplied) / (1 + response / demand)
            step *= smoothing.overshoot if abs(step) < 1 else 1
            step = min(step, smoothing.longest_step, (stepping.ceiling[feeder] - duals[feeder]) / stepping.temperature)
            step = max(step, -smoothing.longest_step, (stepping.floor[feeder] - duals[feeder]) / stepping.temperature)
            factor = math.exp(step)
            inverse = 1 / factor
            duals[feeder] += step * stepping.temperature
            for entry in range(supply.start[feeder], supply.start[feeder + 1]):
                supply.weight[supply.route[entry]] *= factor
            for network in range(len(mix)):
                if on_feeder[network] > 0:
                    total[network] += on_feeder[network] * (inverse - 1)
                    for other in range(low, high):
                        share[network, other, column] *= inverse


@kernel
def sweep_cuts(cuts: Supply, units: Ints, limit: Floats, stepping: Stepping, duals: Floats, factors: Floats) -> None:
    """Move each cut's dual, never under 0, until its routes' weights times their `units` are within its limit."""
    temperature, smoothing = stepping.temperature, stepping.smoothing
    for cut in range(len(limit)):
        load, slope = _NEAR_ZERO, _NEAR_ZERO
        for entry in range(cuts.start[cut], cuts.start[cut + 1]):
            part = units[entry] * cuts.weight[cuts.route[entry]]
            load += part
            slope += part * units[entry]
        step = max(math.log(load / limit[cut]) * load / slope, -duals[cut] / temperature, -smoothing.longest_step)
        if abs(step) < smoothing.least_cut_step:
            continue
        duals[cut] = max(0.0, duals[cut] + step * temperature)
        factors[1] = math.exp(-step)
        for power in range(2, len(factors)):
            factors[power] = factors[power - 1] * factors[1]
        for entry in range(cuts.start[cut], cuts.start[cut + 1]):
            cuts.weight[cuts.route[entry]] *= factors[units[entry]]


@kernel
def take_up_slack(
    order: Ints, start: Ints, route: Ints, part: float, floor: Floats, ceiling: Floats, slack: Floats, duals: Floats
) -> None:
    """Move each feeder's dual by `part` of the least slack among its routes: up, or down where that is negative."""
    for feeder in order:
        least = ceiling[feeder] - duals[feeder]
        for entry in range(start[feeder], start[feeder + 1]):
            least = min(least, slack[route[entry]])
        least = max(least, floor[feeder] - duals[feeder])
        duals[feeder] += part * least
        for entry in range(start[feeder], start[feeder + 1]):
            slack[route[entry]] -= part * least
