"""A proven bound on the Lagrangian relaxation over all networks, by branch and cut on its Benders master."""

import contextlib

import numpy as np

from odmts.plan.lines.ascent import ascend
from odmts.plan.lines.benders_master import BendersMaster, UnsettledError
from odmts.plan.lines.dive import Dive, Node
from odmts.plan.lines.lagrangian import Lagrangian
from odmts.plan.lines.party_flows import PartyFlows
from odmts.plan.monitor import THREADS, Monitor
from odmts.support.arrays import Bools

# Networks within this share of the best are as good. It is well under the gap that counts as optimal.
_RELATIVE_TOLERANCE = 2e-8
_LEAST_COST = 1e-9
# A line is excluded only with this much to spare, as a share and in all, so that HiGHS's tolerances cannot do it.
_EXCLUSION_MARGIN = 1e-6


class NetworkBound:
    """`bound` holds for every network at any moment, and `network` is the cheapest one met."""

    def __init__(self, lagrangian: Lagrangian, monitor: Monitor, network: Bools) -> None:
        lines, tuning, flows = lagrangian.problem.lines, lagrangian.problem.tuning, PartyFlows(lagrangian, monitor)
        self.network, self.network_cost = network, lagrangian.cost(network)
        self.cut_rounds = 0
        self._lagrangian, self._monitor, self._tuning = lagrangian, monitor, tuning.branching
        self._tolerance = max(abs(self.network_cost), _LEAST_COST) * _RELATIVE_TOLERANCE
        self._masters = [BendersMaster(lines, flows, monitor, self._tolerance, self._tuning.most_idle_solves)]
        floor = flows.constant + flows.least_costs.sum() + lines.cost(lines.forced)
        self._root = Node(floor, lines.forced[lines.allowed].astype(float), np.ones(flows.line_count))
        # At the root, cutting between the optimum and a point inside keeps the optimum from leaping between corners.
        self._inside = self._tuning.inner_network_share * network[lines.allowed] + self._tuning.inner_lines / len(
            lines.hubs
        )
        self.has_ascended = bool(lines.free.sum() >= tuning.ascent.least_entries and len(flows.parties))
        if self.has_ascended:
            constant, tolls, self._inside = ascend(lagrangian, monitor, flows.parties)
            self._masters[0].add_total_cut(constant, tolls)
            self._masters[0].restrict(self._root.low, self._root.high)
            with contextlib.suppress(UnsettledError):
                if relaxed := self._masters[0].solve():
                    self._root = self._root._replace(bound=relaxed.bound)
        self._open = [self._root]
        self._closed_bound = np.inf

    @property
    def bound(self) -> float:
        return min(self._open[-1].bound if self._open else np.inf, self._closed_bound, self.network_cost)

    @property
    def finished(self) -> bool:
        return not self._open or self._open[-1].bound >= self._cutoff

    @property
    def _cutoff(self) -> float:
        return self.network_cost - self._tolerance

    def explore(self, target: float) -> None:
        """Work below the lowest nodes for a while, toward a bound of `target`. A later target must not be higher."""
        target = min(target, self._cutoff)
        nodes = [node for node in self._open[-THREADS:] if node.bound < target]
        self._masters += [self._masters[0].twin() for _ in nodes[len(self._masters) :]]
        dives = [Dive(self._lagrangian, master, target) for master in self._masters[: len(nodes)]]
        if nodes and nodes[0] is self._root:
            dives[0].split_root(
                self._root, self._inside, lambda bound: self._monitor.prove(min(bound, self.network_cost))
            )
        else:
            self._monitor.map(lambda place: dives[place].go_below(nodes[place]), range(len(nodes)))
        del self._open[len(self._open) - len(nodes) :]
        for dive in dives:
            self._open += dive.open
            self.cut_rounds += dive.cut_rounds
            self._closed_bound = min(self._closed_bound, dive.closed_bound)
            if dive.network is not None and dive.network_cost < self._cutoff:
                self.network, self.network_cost = dive.network, dive.network_cost
        self._open.sort(key=lambda node: -node.bound)

    def excluded_lines(self, objective: float) -> Bools:
        """The lines that are proven to be in no design as good as `objective`."""
        lines, enough = self._lagrangian.problem.lines, objective * (1 + _EXCLUSION_MARGIN) + _EXCLUSION_MARGIN
        high, probe = self._root.high.copy(), Dive(self._lagrangian, self._masters[0], enough)
        for line in np.argsort(-self._masters[0].open_cost):
            low = np.maximum(self._root.low, np.arange(len(high)) == line)
            with contextlib.suppress(UnsettledError):
                relaxed = probe.relax(self._root._replace(low=low, high=high), self._tuning.left_in_probe)
                high[line] = relaxed is not None and relaxed.bound < enough
        return lines.network_of(1 - high) & lines.free
