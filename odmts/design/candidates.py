"""Turning promising networks into designs."""

import math
from dataclasses import dataclass

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.network.mix import NetworkMix
from odmts.design.plan import Plan
from odmts.design.prices.restricted_master import Market
from odmts.design.problem import Problem
from odmts.design.routes.polish import polish
from odmts.design.routes.rounding import round_weights
from odmts.support.arrays import Bools

# A case with fewer parties than the first can afford more of everything. One with more than the second tries less.
_FEW_PARTIES, _MANY_PARTIES = 1_500, 12_000
# Annealing moves for each party.
_SKETCH_MOVES, _FIRST_MOVES, _MOST_MOVES = 2, 5, 400


@dataclass(eq=False)
class _Candidate:
    """`estimate` is the most that any prices have made the network cost, so about the least that a design on it can."""

    network: Bools
    estimate: float = -np.inf
    fitted: bool = False


class Candidates:
    """The networks met so far, and the best design on any of them. `earlier` is a design to begin from."""

    def __init__(self, problem: Problem, monitor: Monitor, random: np.random.Generator, earlier: Plan | None) -> None:
        self._problem, self._monitor, self._random, self._earlier = problem, monitor, random, earlier
        self._known: dict[bytes, _Candidate] = {}
        self._effort = max(1.0, _FEW_PARTIES / len(problem.parties))
        # By what share rounding may reorder networks. It averages out as parties grow in number.
        self._doubt = 0.04 / math.sqrt(len(problem.parties)) * min(self._effort, 2)
        self._best: tuple[Plan, Market] | None = None
        self._moves, self._last_gain, self._polish_gain = _FIRST_MOVES, math.inf, 0.0

    def note(self, network: Bools) -> _Candidate:
        return self._known.setdefault(network.tobytes(), _Candidate(network))

    def sketch(self, market: Market, network: Bools) -> None:
        """A quick design from prices that are still warm, so that there is one to show."""
        self._monitor.enter("Grouping riders into shuttles")
        self._design(_fitted_to(market, network), network, _SKETCH_MOVES)

    def design_best(self, market: Market, mix: NetworkMix, *, most: int) -> None:
        """Fit prices to about `most` promising networks, each alone, and design on those that still look best."""
        self._monitor.enter("Choosing the bus lines")
        count = math.ceil(most * min(self._effort, 3, _MANY_PARTIES / len(self._problem.parties)))
        shortlist = self._shortlist(market, mix, count)
        self._monitor.enter("Grouping riders into shuttles")
        for candidate, own in shortlist:
            plan = self._design(own, candidate.network, _FIRST_MOVES)
            if self._best and self._best[0].objective + self._polish_gain > plan.objective and self._polish_gain:
                # It beats the best design as that was before its polish, so it gets the same polish.
                plan = self._polish(own, plan, self._moves)
            if self._best is None or plan.objective < self._best[0].objective:
                self._best = plan, own

    def polish_while_it_pays(self, *, least_gain: float) -> None:
        """Anneal the best design again, each time for longer, until that gains less than this share."""
        self._monitor.enter("Polishing shuttle routes")
        while self._best and self._last_gain > least_gain * self._monitor.objective and self._moves < _MOST_MOVES:
            plan, market = self._best
            self._moves *= 3
            self._best = self._polish(market, plan, self._moves), market
            self._last_gain = plan.objective - self._best[0].objective
            self._polish_gain += self._last_gain

    @property
    def _worth_trying(self) -> float:
        """The estimate above which a network is passed over."""
        best = min((each.estimate for each in self._known.values() if each.fitted), default=math.inf)
        return min(best + abs(best) * self._doubt, self._best[0].objective if self._best else math.inf)

    def _shortlist(self, market: Market, mix: NetworkMix, count: int) -> list[tuple[_Candidate, Market]]:
        """Fitting prices to one network also raises the estimates of those like it, which spares most of them."""
        for network in mix.networks:
            self.note(network)
        self._raise_estimates(market)
        shortlist: list[tuple[_Candidate, Market]] = []
        for _ in range(count):
            waiting = [each for each in self._known.values() if not each.fitted and each.estimate <= self._worth_trying]
            if not waiting:
                break
            favourite = self.note(mix.heaviest)
            candidate = favourite if favourite in waiting else min(waiting, key=lambda each: each.estimate)
            own = _fitted_to(market, candidate.network)
            candidate.fitted = True
            self._raise_estimates(own)
            shortlist = [pair for pair in (*shortlist, (candidate, own)) if pair[0].estimate <= self._worth_trying]
        return sorted(shortlist, key=lambda pair: pair[0].estimate)

    def _raise_estimates(self, market: Market) -> None:
        priced = market.tightened().priced()
        for candidate in self._known.values():
            self._monitor.check()
            if candidate.estimate <= self._worth_trying:
                candidate.estimate = max(candidate.estimate, priced.cost(candidate.network))

    def _design(self, market: Market, network: Bools, moves: int) -> Plan:
        plan = round_weights(market, network)
        if self._earlier:
            carried = Plan.salvaged(self._problem, network, self._earlier.route_legs)
            plan = min(plan, carried, key=lambda each: each.objective)
        self._monitor.offer(plan, self._problem.lines)
        return self._polish(market, plan, moves)

    def _polish(self, market: Market, plan: Plan, moves: int) -> Plan:
        if self._problem.legs.capacity == 1:
            return plan
        return polish(market, plan, moves_for_a_party=moves * self._effort, random=self._random)


def _fitted_to(market: Market, network: Bools) -> Market:
    own = market.fork()
    own.fit(NetworkMix([network]), sweeps=3)
    own.restock()
    own.fit(NetworkMix([network]), sweeps=7)
    return own
