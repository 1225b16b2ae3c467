"""Turning promising networks into designs."""

import math
from dataclasses import dataclass

import numpy as np

from odmts.plan.lines.mix import NetworkMix
from odmts.plan.monitor import Monitor
from odmts.plan.plan import Plan
from odmts.plan.prices.restricted_master import RestrictedMaster
from odmts.plan.problem import Problem
from odmts.plan.routes.polish import polish
from odmts.plan.routes.rounding import round_weights
from odmts.support.arrays import Bools


@dataclass(eq=False)
class _Candidate:
    """`estimate` is the most that any duals have made the network cost, so about the least that a design on it can."""

    network: Bools
    estimate: float = -np.inf
    fitted: bool = False


class Candidates:
    """The networks met so far, and the best design on any of them. `earlier` is a design to begin from."""

    def __init__(self, problem: Problem, monitor: Monitor, random: np.random.Generator, earlier: Plan | None) -> None:
        self._problem, self._monitor, self._random, self._earlier = problem, monitor, random, earlier
        self._known: dict[bytes, _Candidate] = {}
        self._tuning = tuning = problem.tuning.designing
        self._effort = max(1.0, tuning.few_parties / len(problem.parties))
        # By what share rounding may reorder networks. It averages out as parties grow in number.
        self._doubt = tuning.doubt / math.sqrt(len(problem.parties)) * min(self._effort, tuning.most_doubt_factor)
        self._doubt *= tuning.long_routes_doubt_factor if problem.has_long_routes else 1
        self._best: tuple[Plan, RestrictedMaster] | None = None
        self._moves, self._last_gain, self._polish_gain = tuning.first_moves, math.inf, 0.0

    def note(self, network: Bools) -> _Candidate:
        return self._known.setdefault(network.tobytes(), _Candidate(network))

    def sketch(self, master: RestrictedMaster, network: Bools) -> None:
        """A quick design among the feeders that look best, so that there is one to show."""
        self._monitor.enter("Grouping riders into shuttles")
        promising = self._problem.regrets(master.duals, network) < self._tuning.sketch_regret * self._problem.cost_scale
        self._design(_fitted_to(master.narrowed(promising), network), network, self._tuning.sketch_moves)
        self._monitor.log_round("sketch")

    def draft(self, master: RestrictedMaster, network: Bools) -> None:
        """A design from the routes in hand."""
        self._monitor.enter("Grouping riders into shuttles")
        own = master.fork()
        own.fit_duals(NetworkMix([network], self._problem.tuning.mixing), sweeps=self._tuning.sweeps_before_pricing)
        self._design(own, network, self._tuning.draft_moves)
        self._monitor.log_round("draft")

    def design_best(self, master: RestrictedMaster, mix: NetworkMix, *, most: int) -> None:
        """Fit duals to about `most` promising networks, each alone, and design on those that still look best."""
        self._monitor.enter("Choosing the bus lines")
        affordable = self._tuning.many_parties / len(self._problem.parties)
        count = math.ceil(most * min(self._effort, self._tuning.most_candidates_factor, affordable))
        shortlist = self._shortlist(master, mix, count)
        self._monitor.enter("Grouping riders into shuttles")
        for candidate, own in shortlist:
            plan = self._design(own, candidate.network, self._tuning.first_moves)
            if self._best and self._best[0].objective + self._polish_gain > plan.objective and self._polish_gain:
                # It beats the best design as that was before its polish, so it gets the same polish.
                plan = self._polish(own, plan, self._moves)
            if self._best is None or plan.objective < self._best[0].objective:
                self._best = plan, own
            self._monitor.log_round(f"design on {candidate.network[0].sum()} lines")

    def polish_while_it_pays(self, *, least_gain: float, most_moves: float = math.inf) -> None:
        """Anneal the best design again, each time for longer, until that gains less than this share."""
        self._monitor.enter("Polishing shuttle routes")
        while (
            self._best
            and self._last_gain > least_gain * self._monitor.objective
            and self._moves < min(most_moves, self._tuning.most_moves)
        ):
            plan, master = self._best
            self._moves *= self._tuning.moves_growth
            self._best = self._polish(master, plan, self._moves), master
            self._last_gain = plan.objective - self._best[0].objective
            self._polish_gain += self._last_gain
            self._monitor.log_round(f"polish: {self._moves} moves for a party")

    @property
    def _worth_trying(self) -> float:
        """The estimate above which a network is passed over."""
        best = min((each.estimate for each in self._known.values() if each.fitted), default=math.inf)
        return min(best + abs(best) * self._doubt, self._best[0].objective if self._best else math.inf)

    def _shortlist(
        self, master: RestrictedMaster, mix: NetworkMix, count: int
    ) -> list[tuple[_Candidate, RestrictedMaster]]:
        """Fitting duals to one network also raises the estimates of those like it, which spares most of them."""
        for network in mix.networks:
            self.note(network)
        self._raise_estimates(master)
        shortlist: list[tuple[_Candidate, RestrictedMaster]] = []
        for _ in range(count):
            waiting = [each for each in self._known.values() if not each.fitted and each.estimate <= self._worth_trying]
            if not waiting:
                break
            favourite = self.note(mix.heaviest)
            candidate = favourite if favourite in waiting else min(waiting, key=lambda each: each.estimate)
            own = _fitted_to(master.fork(), candidate.network)
            candidate.fitted = True
            self._raise_estimates(own)
            shortlist = [pair for pair in (*shortlist, (candidate, own)) if pair[0].estimate <= self._worth_trying]
        return sorted(shortlist, key=lambda pair: pair[0].estimate)

    def _raise_estimates(self, master: RestrictedMaster) -> None:
        lagrangian = master.tightened().lagrangian()
        for candidate in self._known.values():
            self._monitor.check()
            if candidate.estimate <= self._worth_trying:
                candidate.estimate = max(candidate.estimate, lagrangian.cost(candidate.network))

    def _design(self, master: RestrictedMaster, network: Bools, moves: int) -> Plan:
        plan = round_weights(master, network)
        if self._earlier:
            carried = Plan.salvaged(self._problem, network, self._earlier.route_feeders)
            plan = min(plan, carried, key=lambda each: each.objective)
        self._monitor.offer(plan, self._problem.lines)
        return self._polish(master, plan, moves)

    def _polish(self, master: RestrictedMaster, plan: Plan, moves: int) -> Plan:
        if self._problem.feeders.capacity == 1:
            return plan
        return polish(master, plan, moves_for_a_party=moves * self._effort, random=self._random)


def _fitted_to(own: RestrictedMaster, network: Bools) -> RestrictedMaster:
    tuning = own.problem.tuning
    if own.pool.is_shared.any():
        own.fit_duals(NetworkMix([network], tuning.mixing), sweeps=tuning.designing.sweeps_before_pricing)
    own.generate_columns()
    own.fit_duals(NetworkMix([network], tuning.mixing), sweeps=tuning.designing.sweeps_after_pricing)
    return own
