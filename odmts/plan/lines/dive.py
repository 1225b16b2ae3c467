"""One thread's turn at branch and cut: depth first, so that each node can use the cuts of the one before."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from odmts.plan.lines.benders_master import BendersMaster, Relaxation, UnsettledError
from odmts.plan.lines.lagrangian import Lagrangian
from odmts.support.arrays import Bools, Floats

# A line this close to 0 or 1 counts as whole.
_WHOLE = 1e-6


class Node(NamedTuple):
    """The networks whose lines lie between `low` and `high`. None of them costs less than `bound`."""

    bound: float
    low: Floats
    high: Floats


class Dive:
    """Every network below its first node ends in an `open` node, or costs at least `closed_bound`.

    `network` is the cheapest one that it has met.
    """

    def __init__(self, lagrangian: Lagrangian, master: BendersMaster, target: float) -> None:
        self._lagrangian, self._master, self._target = lagrangian, master, target
        self._tuning = lagrangian.problem.tuning.branching
        self.open: list[Node] = []
        self.network: Bools | None = None
        self.network_cost, self.closed_bound, self.cut_rounds = np.inf, np.inf, 0

    def split_root(self, root: Node, inside: Floats, on_bound: Callable[[float], None]) -> None:
        self._split(root, lambda: self.relax(root, self._tuning.left_at_root, inside, on_bound))

    def go_below(self, first: Node) -> None:
        self.open.append(first)
        for _ in range(self._tuning.rounds_in_a_dive):
            if not self.open or self.cut_rounds >= self._tuning.rounds_in_a_dive:
                return
            node = self.open.pop()
            self._split(node, partial(self.relax, node, self._tuning.left_at_node))

    def relax(
        self,
        node: Node,
        share_left: float,
        inside: Floats | None = None,
        on_bound: Callable[[float], None] | None = None,
    ) -> Relaxation | None:
        """Add cuts until a node's relaxation reaches the target or is nearly solved. None if it has no network."""
        master, tuning, upper = self._master, self._tuning, np.inf
        master.restrict(node.low, node.high)
        for round_number in itertools.count():
            relaxed = master.solve()
            if relaxed is None:
                break
            if on_bound:
                on_bound(relaxed.bound)
            whole = np.abs(relaxed.openness - relaxed.openness.round()).max(initial=0) < _WHOLE
            if whole:
                self._consider(relaxed.openness)
            near = upper - relaxed.bound < share_left * (self._target - relaxed.bound)
            if relaxed.bound >= self._target or (near and not whole) or round_number == tuning.most_cut_rounds:
                break
            self.cut_rounds += 1
            added = 0
            if inside is not None and not near:
                inside = (1 - tuning.inner_step) * inside + tuning.inner_step * relaxed.openness
                added, cost = master.cut_off(relaxed, inside)
            if not added:
                added, cost = master.cut_off(relaxed, relaxed.openness)
            if not added:
                break
            upper = min(upper, cost)
        return relaxed

    def _split(self, node: Node, relax: Callable[[], Relaxation | None]) -> None:
        try:
            relaxed = relax()
        except UnsettledError:
            self._close(node.bound)
            return
        if relaxed is None:
            return
        bound = max(relaxed.bound, node.bound)
        if bound >= min(self._target, self.network_cost):
            self._close(bound)
            return
        # A line whose reduced cost alone lifts the bound to the target stays as it is.
        lifted = relaxed.bound + np.abs(relaxed.reduced_costs)
        stays = (lifted >= self._target) & (node.low < node.high)
        self._close(lifted[stays].min(initial=np.inf))
        high = np.where(stays & (relaxed.reduced_costs > 0), node.low, node.high)
        low = np.where(stays & (relaxed.reduced_costs < 0), node.high, node.low)
        if (low == high).all():
            self._close(self._consider(low))
            return
        # A whole network can fall short of its cost too, under `require_bus_leg`, so any undecided line will do.
        doubt = relaxed.openness * (1 - relaxed.openness)
        line = int(np.where(low < high, doubt * (self._master.open_cost**2 + _WHOLE), -1).argmax())
        for side in range(2):
            child = Node(bound, low.copy(), high.copy())
            child.low[line] = child.high[line] = side
            self.open.append(child)

    def _close(self, bound: float) -> None:
        self.closed_bound = min(self.closed_bound, bound)

    def _consider(self, openness: Floats) -> float:
        """The cost of a whole network, which becomes the cheapest one if it is."""
        network = self._lagrangian.problem.lines.network_of(openness)
        cost = self._lagrangian.cost(network)
        if cost < self.network_cost:
            self.network, self.network_cost = network, cost
        return cost
