"""Turning promising networks into designs."""

import math
from dataclasses import dataclass

import numpy as np

from odmts.arrays import Bools
from odmts.design.market import Market, T
from odmts.design.monitor import Monitor
from odmts.design.network_mix import NetworkMix
from odmts.design.plan import Plan
from odmts.design.polish import polish, round_weights
from odmts.design.problem import Problem

# A small case can afford more of everything: it gets as many moves as one of this many parties.
_LEAST_PARTIES = 1500
# A case with more parties than this tries fewer networks.
_MANY_PARTIES = 12_000
_FIRST_MOVES, _MOST_MOVES = 5.0, 400


@dataclass(eq=False)
class _Candidate:
    """`estimate` is the most that any prices have made the network cost, so about the least that a design on it can."""

    network: Bools
    estimate: float = -np.inf
    fitted: bool = False


class Candidates:
    """The networks met so far, and the best design on any of them."""

    def __init__(self, problem: Problem, monitor: Monitor, random: np.random.Generator) -> None:
        self._problem, self._monitor, self._random = problem, monitor, random
        self._known: dict[bytes, _Candidate] = {}
        self._effort = max(1.0, _LEAST_PARTIES / len(problem.parties))
        self._best: tuple[Plan, Market] | None = None
        self._earlier: Plan | None = None
        self._moves, self._last_gain, self._gain_from_polish = _FIRST_MOVES, np.inf, 0.0

    def begin_with(self, plan: Plan) -> None:
        self._earlier = plan
        self._monitor.offer(plan, self._problem.lines)
        self.note(plan.network)

    def note(self, network: Bools) -> None:
        self._known.setdefault(network.tobytes(), _Candidate(network))

    def sketch(self, market: Market, network: Bools) -> None:
        """A quick design from prices that are still warm, so that there is one to show."""
        self._monitor.enter("Grouping riders into shuttles")
        self._design(market, network, moves=2)

    def design_best(self, market: Market, mix: NetworkMix, *, most: int) -> None:
        """Fit prices to each of the most promising networks alone, and design on those that still look best."""
        self._monitor.enter("Choosing the bus lines")
        for network in mix.networks:
            self.note(network)
        self._raise_estimates(market)
        fitted: list[tuple[_Candidate, Market]] = []
        favourites = [self._earlier.network] if self._earlier else mix.heaviest(1)
        for _ in range(math.ceil(most * min(self._effort, 3, _MANY_PARTIES / len(self._problem.parties)))):
            waiting = [each for each in self._known.values() if not each.fitted]
            best_fitted = min((each.estimate for each in self._known.values() if each.fitted), default=np.inf)
            candidate = self._known[favourites.pop().tobytes()] if favourites else None
            if candidate is None or candidate.fitted:
                candidate = min(waiting, key=lambda each: each.estimate, default=None)
            if candidate is None or candidate.estimate > min(best_fitted * (1 + self._doubt), self._monitor.objective):
                break
            own = market.fork()
            own.fit([candidate.network], np.ones(1), 3)
            own.restock()
            own.fit([candidate.network], np.ones(1), 7)
            candidate.fitted = True
            self._raise_estimates(own)
            fitted.append((candidate, own))
            if T("V",0): print(f"\n{self._monitor.elapsed_s:.2f} cand",candidate.network.sum(),candidate.estimate)

        self._monitor.enter("Grouping riders into shuttles")
        best_fitted = min((each.estimate for each in self._known.values() if each.fitted), default=np.inf)
        for candidate, own in sorted(fitted, key=lambda pair: pair[0].estimate):
            if candidate.estimate <= best_fitted * (1 + self._doubt) or self._best is None:
                plan = self._design(own, candidate.network, moves=_FIRST_MOVES)
                if T("V",0): print(f"\n{self._monitor.elapsed_s:.2f} design",candidate.network.sum(),plan.objective)
                if self._best is None or plan.objective < self._best[0].objective + self._gain_from_polish:
                    self._try_as_best(plan, own)

    def polish_while_it_pays(self, *, least_gain: float) -> None:
        """Anneal the best design again, each time for longer, until that gains less than this share."""
        self._monitor.enter("Polishing shuttle routes")
        while self._best and self._last_gain > least_gain * self._monitor.objective and self._moves < _MOST_MOVES:
            plan, market = self._best
            self._moves *= 3
            self._best = self._polish(market, plan, self._moves), market
            self._last_gain = plan.objective - self._best[0].objective
            self._gain_from_polish += self._last_gain
            if T("V",0): print(f"\n{self._monitor.elapsed_s:.2f} polish",self._moves,self._best[0].objective)

    @property
    def _doubt(self) -> float:
        """By what share rounding may reorder networks. It averages out as parties grow in number."""
        return 0.04 / len(self._problem.parties) ** 0.5 * min(self._effort, 2)

    def _try_as_best(self, plan: Plan, market: Market) -> None:
        """A design that beats the best as that was before its polish gets the same polish."""
        if self._best and self._gain_from_polish:
            plan = self._polish(market, plan, self._moves)
        if self._best is None or plan.objective < self._best[0].objective:
            self._best = plan, market

    def _raise_estimates(self, market: Market) -> None:
        priced = market.tightened().priced()
        for candidate in self._known.values():
            if candidate.estimate < self._monitor.objective:
                candidate.estimate = max(candidate.estimate, priced.cost(candidate.network))

    def _design(self, market: Market, network: Bools, *, moves: float) -> Plan:
        plan = round_weights(market, network)
        if self._earlier:
            carried = Plan.salvaged(self._problem, network, self._earlier.route_legs)
            plan = min(plan, carried, key=lambda each: each.objective)
        self._monitor.offer(plan, self._problem.lines)
        return self._polish(market, plan, moves)

    def _polish(self, market: Market, plan: Plan, moves: float) -> Plan:
        if self._problem.legs.capacity == 1:
            return plan
        return polish(market, plan, moves_for_a_party=moves * self._effort, heat=T("PH",0.02), random=self._random)
