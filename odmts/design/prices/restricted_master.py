"""Leg prices, and the pool of routes that they are fitted to."""

import copy
from typing import Self

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.network.lagrangian import PricedProblem
from odmts.design.network.mix import NetworkMix
from odmts.design.prices.cuts import Cuts, find_cuts
from odmts.design.prices.dual_kernel import Smoothing, Supply, sweep_cuts, sweep_legs, take_up_slack
from odmts.design.prices.pricing import search_routes
from odmts.design.prices.pricing_kernel import Search
from odmts.design.problem import Problem, split_parties
from odmts.design.routes.pool import Routes
from odmts.support.arrays import Bools, Floats, Ints

_OVERSHOOT = 1.5
# In temperatures: how far a price may rise between two searches for routes, unless it keeps being held back.
_HEADROOM = 3.0
_LEAST_DEMAND = 3e-3
# In temperatures: routes with a reduced cost under the first join the pool, and over the second leave it.
_JOIN, _LEAVE = 9.0, 13.0
_MOST_ROUTES_FOUND = 2_500_000
_STEPS_TO_RESTOCK, _STEPS_TO_PROVE = 3_000, 300_000


def seat_share_prices(problem: Problem) -> Floats:
    """Prices that no route can undercut: each leg's own time, and its seats' share of the cheapest way to drive it."""
    legs = problem.legs
    minutes, km_cost = np.vstack([legs.travel, legs.hub_travel]).T
    least_cost_a_minute = (km_cost[minutes > 0] / minutes[minutes > 0]).min(initial=np.inf)
    rate = legs.rider_min_cost + (least_cost_a_minute / legs.capacity if np.isfinite(least_cost_a_minute) else 0)
    return np.asarray(legs.seats * rate * np.maximum(legs.hub_travel[:, 0] - 1e-6 * legs.capacity, 0))


class Market:
    """Prices of legs and cuts under which the pool's routes supply what parties demand, at a temperature."""

    def __init__(self, problem: Problem, monitor: Monitor, prices: Floats, temperature: float) -> None:
        self.problem, self.monitor = problem, monitor
        self.prices, self.temperature = prices, temperature
        self.demands = np.zeros(problem.leg_count)
        self._ceiling, self._headroom = np.full(problem.leg_count, np.inf), np.zeros(problem.leg_count)
        self.cuts, self.cut_prices = Cuts.none(problem), np.zeros(0)
        self._set_pool(Routes.alone(problem))

    def fork(self) -> Self:
        twin = copy.copy(self)
        twin.prices, twin.cut_prices, twin.demands = self.prices.copy(), self.cut_prices.copy(), self.demands.copy()
        return twin

    @property
    def reduced_costs(self) -> Floats:
        return np.asarray(self.pool.cost + self.cut_prices @ self._usage - self.pool.total(self.prices))

    @property
    def weights(self) -> Floats:
        return np.exp(np.clip(-self.reduced_costs / self.temperature, -600, 300))

    @property
    def is_settled(self) -> bool:
        """Whether next to no leg in demand is held back by its ceiling."""
        return bool(self.demands[self._held_back].sum() <= 0.03 * self.demands.sum())

    @property
    def _held_back(self) -> Bools:
        return np.asarray(self.prices >= self._ceiling - 1e-9 * self.temperature)

    def priced(self) -> PricedProblem:
        """The network problem at today's prices. Its value is an estimate, as routes outside the pool may undercut."""
        constant = self.problem.fixed_cost - float(self.cut_prices @ self.cuts.limit)
        return PricedProblem(self.problem, self.prices.copy(), constant)

    def restock(self) -> None:
        """Bring the routes that the prices make attractive into the pool, and drop those that they do not."""
        keep = min(4 * self.problem.legs.capacity, max(2, _MOST_ROUTES_FOUND // self.problem.leg_count))
        search = Search(_JOIN * self.temperature, keep, _STEPS_TO_RESTOCK, give=np.zeros(0))
        found, _ = search_routes(self.problem, self.monitor, self.prices, self.cuts.charges(self.cut_prices), search)
        self._set_pool(self._attractive().merged(*found))
        self._headroom = np.maximum(_HEADROOM * self.temperature, self._headroom * np.where(self._held_back, 1.6, 0.4))
        self._ceiling = self.prices + self._headroom

    def add_cuts(self) -> None:
        """Drop the cuts that have no price, and add those that the weights break."""
        found = find_cuts(self.problem, self.pool, self.weights)
        binding = self.cut_prices > 0
        kept = self.cuts.take(binding)
        found = found.take(~np.isin(found.names(), kept.names()))
        self.cuts, self.cut_prices = kept.joined(found), np.append(self.cut_prices[binding], np.zeros(len(found)))
        self._usage = self.cuts.usage(self.pool)

    def fit(self, mix: NetworkMix, *, sweeps: int) -> None:
        """Fit the prices to a mix of networks, and the mix's weights to the prices."""
        networks = mix.networks
        problem, by_leg, columns = self.problem, self.pool.by_leg, self.problem.choices.legs.shape[1]
        bus_cost = np.array([problem.bus_cost(network) for network in networks])
        line_costs = np.array([problem.lines.cost(network) for network in networks])
        weights = self.weights
        supply = Supply(by_leg.indptr.view(np.uint32), by_leg.indices.view(np.uint32), weights)
        cut_supply = Supply(self._usage.indptr.astype(np.uint32), self._usage.indices.astype(np.uint32), weights)
        smoothing = Smoothing(self.temperature, _OVERSHOOT, _LEAST_DEMAND, self._ceiling)
        work = np.diff(by_leg.indptr)[problem.choices.legs].sum(axis=1) + 50.0 + 30 * len(networks)
        *halves, straddling = split_parties(problem, work)

        def sweep(parties: Ints) -> Floats:
            share, sums = np.empty((len(networks), columns, columns)), np.zeros((3, len(networks)))
            sweep_legs(
                parties,
                problem.choices,
                bus_cost,
                mix.weights,
                supply,
                smoothing,
                self.prices,
                self.demands,
                share,
                sums,
            )
            return np.asarray(sums[0])

        for _ in range(sweeps):
            factors = np.empty(problem.legs.capacity + 1)
            sweep_cuts(cut_supply, self._usage.data, self.cuts.limit, self.temperature, self.cut_prices, factors)
            party_costs = sum(self.monitor.map(sweep, halves)) + sweep(straddling)
            mix.reweigh(line_costs + party_costs)

    def tightened(self) -> Self:
        """A copy whose prices are as high as the pool's routes allow, the legs most in demand first."""
        twin, by_leg = self.fork(), self.pool.by_leg
        slack, order = self.reduced_costs, np.argsort(-self.demands, kind="stable")
        in_demand = order[: (self.demands > 0.05).sum()]
        for legs, part in [(in_demand, 0.2), (in_demand, 0.3), (in_demand, 0.5), (order, 1.0), (order, 1.0)]:
            take_up_slack(legs, by_leg.indptr, by_leg.indices, part, self._ceiling, slack, twin.prices)
        return twin

    def proven(self) -> PricedProblem:
        """The network problem at prices that no feasible route undercuts, so that its minimum is a lower bound."""
        tight = self.tightened()
        tight._lower_until_valid()
        if self.problem.in_split_group.any():
            tight.prices = np.where(self.problem.in_split_group, seat_share_prices(self.problem), tight.prices)
        return tight.priced()

    def _lower_until_valid(self) -> None:
        """Lower prices until no route undercuts them.

        A group too dense to search in full gets lower prices, which prune more, until it can be.
        """
        problem, charges = self.problem, self.cuts.charges(self.cut_prices)
        # The legs least in demand give way first, as their prices count least toward the bound.
        search = Search(-1e-10 * problem.cost_scale, 1, _STEPS_TO_PROVE, give=(self.demands + 1e-3) ** -2)
        _, unfinished = search_routes(problem, self.monitor, self.prices, charges, search)
        discount = 0.002 * problem.cost_scale
        while unfinished.any():
            self.prices -= discount * problem.legs.seats * unfinished[problem.leg_group]
            _, unfinished = search_routes(problem, self.monitor, self.prices, charges, search, among=unfinished)
            discount *= 1.5

    def _attractive(self) -> Routes:
        return self.pool.take((self.reduced_costs < _LEAVE * self.temperature) | ~self.pool.is_shared)

    def _set_pool(self, pool: Routes) -> None:
        self.pool, self._usage = pool, self.cuts.usage(pool)
