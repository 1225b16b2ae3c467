"""Moving prices until shuttle routes supply each leg as often as parties demand it, compiled.

Both sides are smoothed by a temperature. A route's weight is `exp(-reduced cost / temperature)`, a leg's supply
is the weight of the routes that hold it, and a party spreads over its options by softmin.
"""

import math
from typing import NamedTuple

from odmts.design.problem import Choices
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel

# In temperatures: an option this far above the best gets no share, and no price moves further in one step.
_NEGLIGIBLE = 12.0
_LONGEST_STEP = 8.0


class Supply(NamedTuple):
    """Leg `l` is held by `route[start[l]:start[l + 1]]`."""

    start: Ints
    route: Ints
    weight: Floats


class Smoothing(NamedTuple):
    """`overshoot` lengthens each step. `least_demand` keeps the price of an unused leg as high as it can be.

    No price passes its `ceiling`, beyond which routes outside the pool would start to matter.
    """

    temperature: float
    overshoot: float
    least_demand: float
    ceiling: Floats


@inner_kernel
def _share_options(
    party: int, choices: Choices, bus_cost: Floats, prices: Floats, temperature: float, share: Floats, total: Floats,
    value: Floats,
) -> None:  # fmt: skip
    """For each network, weigh the party's options into `share`, sum them in `total`, and add its least to `value`."""
    pickups, columns = choices.pickups, choices.legs.shape[1]
    for network in range(len(bus_cost)):
        least = choices.direct_cost[party]
        for pickup in range(pickups):
            first_hub, price = choices.hubs[party, pickup], prices[choices.legs[party, pickup]]
            for dropoff in range(pickups, columns):
                bus = choices.seats[party] * bus_cost[network, first_hub, choices.hubs[party, dropoff]]
                cost = price + bus + prices[choices.legs[party, dropoff]]
                share[network, pickup, dropoff] = cost
                least = min(least, cost)
        value[network] += least
        excess = (choices.direct_cost[party] - least) / temperature
        weights = 1.0 if excess == 0 else math.exp(-excess) if excess < _NEGLIGIBLE else 0.0
        for pickup in range(pickups):
            for dropoff in range(pickups, columns):
                excess = (share[network, pickup, dropoff] - least) / temperature
                weight = 1.0 if excess == 0 else math.exp(-excess) if excess < _NEGLIGIBLE else 0.0
                share[network, pickup, dropoff] = share[network, dropoff, pickup] = weight
                weights += weight
        total[network] = weights


@kernel
def sweep_legs(
    parties: Ints, choices: Choices, bus_cost: Floats, mix: Floats, supply: Supply, smoothing: Smoothing,
    prices: Floats, demands: Floats, share: Floats, sums: Floats,
) -> None:  # fmt: skip
    """Move each leg's price by a Newton step on `log(demand / supply)`, demand being the mean over a mix of networks.

    With one network the step is `temperature * log(demand / supply) / (2 - demand)`. `sums[0]` gains the parties'
    cost on each network. `share` and the other rows of `sums` are scratch.
    """
    pickups, columns = choices.pickups, choices.legs.shape[1]
    value, total, on_leg = sums[0], sums[1], sums[2]
    for party in parties:
        _share_options(party, choices, bus_cost, prices, smoothing.temperature, share, total, value)
        for column in range(columns):
            low, high = (pickups, columns) if column < pickups else (0, pickups)
            demand, response = smoothing.least_demand, 0.0
            for network in range(len(mix)):
                weights = 0.0
                for other in range(low, high):
                    weights += share[network, column, other]
                on_leg[network] = weights
                if weights > 0:
                    fraction = weights / total[network]
                    demand += mix[network] * fraction
                    response += mix[network] * fraction * (1 - fraction)
            leg, supplied = choices.legs[party, column], 1e-300
            for entry in range(supply.start[leg], supply.start[leg + 1]):
                supplied += supply.weight[supply.route[entry]]
            demands[leg] = demand
            if abs(supplied - demand) < 1e-3 * demand + 0.3 * smoothing.least_demand:
                continue
            step = math.log(demand / supplied) / (1 + response / demand)
            step *= smoothing.overshoot if abs(step) < 1 else 1
            step = min(step, _LONGEST_STEP, (smoothing.ceiling[leg] - prices[leg]) / smoothing.temperature)
            factor = math.exp(step)
            prices[leg] += step * smoothing.temperature
            for entry in range(supply.start[leg], supply.start[leg + 1]):
                supply.weight[supply.route[entry]] *= factor
            for network in range(len(mix)):
                if on_leg[network] > 0:
                    total[network] += on_leg[network] * (1 / factor - 1)
                    for other in range(low, high):
                        share[network, other, column] /= factor


@kernel
def sweep_cuts(cuts: Supply, units: Ints, limit: Floats, temperature: float, prices: Floats, factors: Floats) -> None:
    """Move each cut's price, never under 0, until its routes' weights times their `units` are within its limit."""
    for cut in range(len(limit)):
        load, slope = 1e-300, 1e-300
        for entry in range(cuts.start[cut], cuts.start[cut + 1]):
            part = units[entry] * cuts.weight[cuts.route[entry]]
            load += part
            slope += part * units[entry]
        step = max(math.log(load / limit[cut]) * load / slope, -prices[cut] / temperature, -_LONGEST_STEP)
        if abs(step) < 1e-4:
            continue
        prices[cut] = max(0.0, prices[cut] + step * temperature)
        factors[1] = math.exp(-step)
        for power in range(2, len(factors)):
            factors[power] = factors[power - 1] * factors[1]
        for entry in range(cuts.start[cut], cuts.start[cut + 1]):
            cuts.weight[cuts.route[entry]] *= factors[units[entry]]


@kernel
def take_up_slack(
    order: Ints, start: Ints, route: Ints, part: float, ceiling: Floats, slack: Floats, prices: Floats
) -> None:
    """Move each leg's price by `part` of the least slack among its routes: up, or down where that is negative."""
    for leg in order:
        least = ceiling[leg] - prices[leg]
        for entry in range(start[leg], start[leg + 1]):
            least = min(least, slack[route[entry]])
        prices[leg] += part * least
        for entry in range(start[leg], start[leg + 1]):
            slack[route[entry]] -= part * least
