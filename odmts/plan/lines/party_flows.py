"""Each party's ways through the bus network as a small graph, and the cuts that they give."""

from functools import cached_property

import numpy as np

from odmts.plan.lines.flow_kernel import FIRST_HUB_NODE, SINK, SOURCE, Flow, PartyArcs, add_up_cuts
from odmts.plan.lines.lagrangian import LEAST_SAVING, Lagrangian
from odmts.plan.monitor import THREADS, Monitor
from odmts.support.arrays import Floats, Ints, padded

# These keep temporary arrays, and the work between two looks at the clock, small.
_CELLS_IN_A_BATCH, _ARCS_IN_A_BATCH = 2_000_000, 200_000
# The arcs that fit in about a gigabyte.
_MOST_ARCS = 20_000_000
# The capacity of an arc that needs no line. It is over 1, so that one unit of flow never fills it.
_ALWAYS_OPEN = 2.0


class PartyFlows:
    """Parties are bundled by their nearest first and last hub, and each bundle gives one cut at a time.

    `constant` is the cost of all else: parties that no network would put on a bus, and the problem's own constant.
    """

    def __init__(self, lagrangian: Lagrangian, monitor: Monitor) -> None:
        problem, self._monitor = lagrangian.problem, monitor
        lines, choices, hubs = problem.lines, problem.choices, len(problem.lines.hubs)
        self.line_count = int(lines.allowed.sum())
        self._exact_levels = lines.exact_levels
        self._node_count = FIRST_HUB_NODE + hubs * choices.pickups

        at_best = lagrangian.party_costs(lines.allowed)
        riding = at_best < lagrangian.cost_without_buses - LEAST_SAVING
        self.constant = lagrangian.constant + float(at_best[~riding].sum())
        ends = choices.hubs[:, 0] * hubs + choices.hubs[:, choices.pickups]
        parties = np.flatnonzero(riding)[np.argsort(ends[riding], kind="stable")]
        bundle = np.unique(ends[parties], return_inverse=True)[1]
        most_bundles = problem.tuning.branching.most_bundles
        if len(bundle) and bundle[-1] >= most_bundles:
            bundle = bundle * most_bundles // (bundle[-1] + 1)
        self.least_costs = np.bincount(bundle, at_best[parties]).astype(float)

        self.parties, self._bundle, self._at_best, self._lagrangian = parties, bundle, at_best, lagrangian

    @cached_property
    def _arcs(self) -> PartyArcs:
        parties, entries = self.parties, self._lagrangian.problem.lines.allowed.size
        batches = np.array_split(parties, THREADS + len(parties) * entries // _CELLS_IN_A_BATCH)
        parts = self._monitor.map(lambda batch: self._useful_arcs(batch, _MOST_ARCS // max(len(parties), 1)), batches)
        counts, tail, head, line, cost, to_sink = (np.concatenate(column) for column in zip(*parts, strict=True))
        tail, head, line = (indices.astype(np.uint32) for indices in (tail, head, line))
        return PartyArcs(np.concatenate([[0], counts.cumsum()]), self._bundle, tail, head, line, cost, to_sink)

    def cuts(self, openness: Floats) -> tuple[Floats, Floats]:
        """(constants, tolls): on any network, each bundle costs at least `constants - tolls @ its allowed entries`.

        A line has an arc for each level, which is open only where that is the line's own.
        """
        capacity = np.append(self._exact_levels @ openness, _ALWAYS_OPEN)
        arcs, most_arcs = self._arcs, int(np.diff(self._arcs.start).max(initial=0))
        shares = np.linspace(0, len(arcs.cost), THREADS * (1 + len(arcs.cost) // _ARCS_IN_A_BATCH) + 1)
        batch_ends = np.searchsorted(arcs.start, shares).tolist()

        def add_up(batch: int) -> tuple[Floats, Floats]:
            constants, tolls = np.zeros(len(self.least_costs)), np.zeros((len(self.least_costs), len(capacity)))
            (tail, head), (cost, room, sent) = padded((2, most_arcs + 1), np.uint32), padded((3, most_arcs + 1))
            flow = Flow(
                tail, head, cost, room, sent, padded((self._node_count,)), padded((self._node_count,), np.int64)
            )
            add_up_cuts(batch_ends[batch], batch_ends[batch + 1], arcs, capacity, constants, tolls, flow)
            return constants, tolls

        parts = self._monitor.map(add_up, range(len(batch_ends) - 1))
        constants, tolls = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        # The last column gathers rounding on arcs that are always open.
        constants -= tolls[:, -1]
        capped = np.minimum(tolls[:, :-1], np.maximum(constants - self.least_costs, 0)[:, None])
        return constants, np.ascontiguousarray(capped @ self._exact_levels)

    def _useful_arcs(self, parties: Ints, most: int) -> tuple[np.ndarray, ...]:
        """The arcs on some path that beats going without a bus: (count for each party, the arcs' columns).

        Where a bus leg is required, each first hub has its own copy of the hubs, without the way out at that hub.
        A party with over `most` arcs keeps one, at its cost with every line open. That is weak, but still a bound.
        """
        lagrangian, at_best = self._lagrangian, self._at_best[parties]
        problem, lines = lagrangian.problem, lagrangian.problem.lines
        seats, hubs, pickups = problem.choices.seats[parties], problem.choices.hubs[parties], problem.choices.pickups
        duals, fallback = lagrangian.duals[problem.choices.feeders[parties]], lagrangian.cost_without_buses[parties]
        paths, hub_count, everyone = lines.paths(lines.allowed)[0], len(lines.hubs), np.arange(len(parties))
        ride = np.where(lines.allowed | lines.existing, lines.rider_cost, np.inf) * seats[:, None, None, None]
        no_line = self.line_count
        arcs = []

        apart = problem.scenario.parameters.require_bus_leg
        for copy, columns in enumerate(np.arange(pickups)[:, None] if apart else [np.arange(pickups)]):
            node = FIRST_HUB_NODE + copy * hub_count
            board, alight = np.full((2, len(parties), hub_count), np.inf)
            board[everyone[:, None], hubs[:, columns]] = duals[:, columns]
            alight[everyone[:, None], hubs[:, pickups:]] = duals[:, pickups:]
            if apart:
                alight[everyone, hubs[:, copy]] = np.inf
            reach = (board[:, :, None] + seats[:, None, None] * paths).min(axis=1)
            finish = (seats[:, None, None] * paths + alight[:, None, :]).min(axis=2)
            worst = fallback[:, None] - LEAST_SAVING
            party, hub = np.nonzero(board + finish < worst)
            arcs.append(np.broadcast_arrays(party, SOURCE, node + hub, no_line, board[party, hub], finish[party, hub]))
            through = reach[:, None, :, None] + ride + finish[:, None, None, :]
            party, level, tail, head = np.nonzero(through < worst[:, :, None, None])
            line, cost = lines.columns[level, tail, head], ride[party, level, tail, head]
            arcs.append(np.broadcast_arrays(party, node + tail, node + head, line, cost, finish[party, head]))
            party, hub = np.nonzero(reach + alight < worst)
            arcs.append(np.broadcast_arrays(party, node + hub, SINK, no_line, alight[party, hub], 0.0))

        too_many = np.bincount(np.concatenate([kind[0] for kind in arcs]), minlength=len(parties)) > most
        without_bus = np.broadcast_arrays(everyone, SOURCE, SINK, no_line, np.where(too_many, at_best, fallback), 0.0)
        party, *columns_of_arcs = (np.concatenate(column) for column in zip(without_bus, *arcs, strict=True))
        kept = np.flatnonzero(~too_many[party] | (np.arange(len(party)) < len(parties)))
        # Arcs far from the sink come first, so that distances settle in few passes.
        order = kept[np.lexsort((-columns_of_arcs[-1][kept], columns_of_arcs[0][kept] != SOURCE, party[kept]))]
        return np.bincount(party[kept], minlength=len(parties)), *(column[order] for column in columns_of_arcs)
