"""A proven bound on the Lagrangian relaxation over all networks, by branch and cut on its Benders master."""

import contextlib
import heapq
import itertools
from typing import NamedTuple

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.network.benders_master import BendersMaster, Relaxation, UnsettledError
from odmts.design.network.lagrangian import Lagrangian
from odmts.design.network.party_flows import PartyFlows
from odmts.support.arrays import Bools, Floats

# A line this close to 0 or 1 counts as whole.
_WHOLE = 1e-6
# Networks within this share of the best are as good. It is well under the gap that counts as optimal.
_RELATIVE_TOLERANCE = 2e-8
_LEAST_COST = 1e-9
# A line is excluded only with this much to spare, as a share and in all, so that HiGHS's tolerances cannot do it.
_EXCLUSION_MARGIN = 1e-6


class _Node(NamedTuple):
    """The networks whose lines lie between `low` and `high`. `branch` is the (line, side, distance) that made it."""

    bound: float
    number: int
    low: Floats
    high: Floats
    branch: tuple[int, int, float] | None = None


class NetworkBound:
    """`bound` holds for every network at any moment, and `network` is the cheapest one met."""

    def __init__(self, lagrangian: Lagrangian, monitor: Monitor, network: Bools) -> None:
        lines, flows = lagrangian.problem.lines, PartyFlows(lagrangian, monitor)
        self.network, self.network_cost = network, lagrangian.cost(network)
        self.cut_rounds = 0
        self._lagrangian, self._monitor, self._tuning = lagrangian, monitor, lagrangian.problem.tuning.branching
        self._tolerance = max(abs(self.network_cost), _LEAST_COST) * _RELATIVE_TOLERANCE
        self._benders = BendersMaster(lines, flows, monitor, self._tolerance, self._tuning.most_idle_solves)
        self._gains, self._gain_counts = np.zeros((2, 2, flows.line_count))
        self._numbers = itertools.count()
        floor = flows.constant + flows.least_costs.sum() + lines.cost(lines.forced)
        self._root = _Node(
            floor, next(self._numbers), lines.forced[lines.allowed].astype(float), np.ones(flows.line_count)
        )
        self._open = [self._root]
        self._closed_bound = np.inf

    @property
    def bound(self) -> float:
        return min(self._open[0].bound if self._open else np.inf, self._closed_bound, self.network_cost)

    @property
    def finished(self) -> bool:
        return not self._open or self._open[0].bound >= self._cutoff

    @property
    def _cutoff(self) -> float:
        return self.network_cost - self._tolerance

    def explore(self, target: float) -> None:
        """Work on the node with the lowest bound, for no longer than it takes to lift it to `target`."""
        node = heapq.heappop(self._open)
        try:
            relaxed = self._relax(
                node,
                min(target, self._cutoff),
                self._tuning.left_at_root if node is self._root else self._tuning.left_at_node,
            )
        except UnsettledError:
            self._close(node.bound)
            return
        if relaxed is None:
            return
        bound = max(relaxed.bound, node.bound)
        if node.branch:
            line, side, distance = node.branch
            self._gains[side, line] += (min(bound, self.network_cost) - node.bound) / distance
            self._gain_counts[side, line] += 1
        if bound >= self._cutoff:
            self._close(bound)
            return
        # A line whose reduced cost alone lifts the bound past the best network stays as it is.
        room = self.network_cost - relaxed.bound
        high = np.where(relaxed.reduced_costs > room, node.low, node.high)
        low = np.where(-relaxed.reduced_costs > room, node.high, node.low)
        if bound >= target:
            heapq.heappush(self._open, _Node(bound, next(self._numbers), low, high))
        elif (low == high).all():
            self._close(self._consider(low))
        else:
            self._branch(bound, low, high, relaxed.openness)

    def excluded_lines(self, objective: float) -> Bools:
        """The lines that are proven to be in no design as good as `objective`."""
        lines, enough = self._lagrangian.problem.lines, objective * (1 + _EXCLUSION_MARGIN) + _EXCLUSION_MARGIN
        high = self._root.high.copy()
        for line in np.argsort(-self._benders.open_cost):
            low = np.maximum(self._root.low, np.arange(len(high)) == line)
            with contextlib.suppress(UnsettledError):
                relaxed = self._relax(self._root._replace(low=low, high=high), enough, self._tuning.left_in_probe)
                high[line] = relaxed is not None and relaxed.bound < enough
        return self._as_network(1 - high) & lines.free

    def _close(self, bound: float) -> None:
        self._closed_bound = min(self._closed_bound, bound)

    def _branch(self, bound: float, low: Floats, high: Floats, openness: Floats) -> None:
        """Split on the line whose past splits lifted both children most."""
        distances = np.array([openness, 1 - openness])
        known, mean_gains = self._gain_counts > 0, self._gains / np.maximum(self._gain_counts, 1)
        gains = np.where(known, mean_gains, mean_gains[known].mean() if known.any() else 1.0) * distances
        # A whole network can fall short of its cost too, under `require_bus_leg`, so any undecided line will do.
        score = np.maximum(gains, self._tolerance).prod(axis=0) * (distances.min(axis=0) > _WHOLE)
        line = int(np.where(low < high, score, -1).argmax())
        for side in range(2):
            distance = max(distances[side, line], self._tuning.least_distance)
            child = _Node(bound, next(self._numbers), low.copy(), high.copy(), (line, side, distance))
            child.low[line] = child.high[line] = side
            heapq.heappush(self._open, child)

    def _relax(self, node: _Node, target: float, share_left: float) -> Relaxation | None:
        """Add cuts until a node's relaxation reaches the target or is nearly solved. None if it has no network."""
        self._benders.restrict(node.low, node.high)
        lines, tuning, inside = self._lagrangian.problem.lines, self._tuning, None
        # At the root, cutting between the optimum and a point inside keeps the optimum from leaping between corners.
        if node is self._root:
            inside = tuning.inner_network_share * self.network[lines.allowed] + tuning.inner_lines / len(lines.hubs)
        upper = np.inf
        for round_number in itertools.count():
            relaxed = self._benders.solve()
            if relaxed is None:
                break
            self._monitor.prove(min(relaxed.bound, self.bound))
            whole = np.abs(relaxed.openness - relaxed.openness.round()).max(initial=0) < _WHOLE
            if whole:
                self._consider(relaxed.openness)
            near = upper - relaxed.bound < share_left * (target - relaxed.bound)
            if relaxed.bound >= target or (near and not whole) or round_number == tuning.most_cut_rounds:
                break
            self.cut_rounds += 1
            added = 0
            if inside is not None and not near:
                inside = (1 - tuning.inner_step) * inside + tuning.inner_step * relaxed.openness
                added, cost = self._benders.cut_off(relaxed, inside)
            if not added:
                added, cost = self._benders.cut_off(relaxed, relaxed.openness)
            if not added:
                break
            upper = min(upper, cost)
        return relaxed

    def _consider(self, openness: Floats) -> float:
        """The cost of a whole network, which becomes the best one if it is."""
        network = self._as_network(openness)
        cost = self._lagrangian.cost(network)
        if cost < self._cutoff:
            self.network, self.network_cost = network, cost
        return cost

    def _as_network(self, openness: Floats) -> Bools:
        network = np.zeros_like(self.network)
        network[self._lagrangian.problem.lines.allowed] = openness > 0.5
        return network
