"""One strong Benders cut for many hubs, where rounds of least-cost flows would take minutes to find as much.

Any potentials on a party's hubs give a cut (see `flow_kernel`). The ascent raises them all together, for as long as the
tolls on each line stay within what the line costs. It only chooses the potentials: the cut is worked out from them.
"""

from typing import NamedTuple

import numpy as np

from odmts.plan.lines.ascent_kernel import Arcs, Blocks, raise_potentials
from odmts.plan.lines.lagrangian import Lagrangian
from odmts.plan.lines.lines import Lines
from odmts.plan.monitor import THREADS, Monitor
from odmts.plan.tuning import Ascent
from odmts.support.arrays import Floats, Ints

_PARTIES_IN_A_BLOCK = 128
# The work between two looks at the clock.
_TOLLS_IN_A_BATCH = 500_000_000
# In typical costs: keeps a ratio finite where a line costs nothing.
_LEAST_LINE_COST = 1e-3


class TotalCut(NamedTuple):
    """The parties cost at least `constant - tolls @ a network's allowed entries`. It is tight near `openness`."""

    constant: float
    tolls: Floats
    openness: Floats


def ascend(lagrangian: Lagrangian, monitor: Monitor, parties: Ints) -> TotalCut:
    problem, lines, tuning = lagrangian.problem, lagrangian.problem.lines, lagrangian.problem.tuning.ascent
    seats, hubs, pickups = problem.choices.seats[parties], problem.choices.hubs[parties], problem.choices.pickups
    duals, without_buses = lagrangian.duals[problem.choices.feeders[parties]], lagrangian.cost_without_buses[parties]
    most, paths = np.tile(without_buses[:, None], len(lines.hubs)), lines.paths(lines.allowed)[0]
    np.put_along_axis(most, hubs[:, :pickups], np.minimum(duals[:, :pickups], without_buses[:, None]), axis=1)
    potential = most
    for pickup in range(pickups):
        potential = np.minimum(potential, duals[:, [pickup]] + seats[:, None] * paths[hubs[:, pickup]])

    by_hub = [_in_blocks(values) for values in (potential, most, *np.zeros((3, *most.shape)))]
    by_party = [_in_blocks(values) for values in (duals[:, pickups:], without_buses, seats)]
    blocks = Blocks._make([*by_hub, _in_blocks(hubs[:, pickups:], np.int32), *by_party])
    prices = _LinePrices(lines, tuning, _LEAST_LINE_COST * problem.cost_scale)
    batches = THREADS * (1 + len(parties) * len(prices.tolls) // _TOLLS_IN_A_BATCH)
    parts = [Blocks(*part) for part in zip(*(np.array_split(values, batches) for values in blocks), strict=True)]

    def take_step(watched: Ints, step: float) -> None:
        arcs = Arcs._make(values[watched] for values in prices.arcs)

        def climb(part: Blocks) -> Floats:
            tolls = np.zeros(len(watched))
            raise_potentials(part, arcs, step, tuning, tolls)
            return tolls

        prices.tolls[watched] = sum(monitor.map(climb, parts))
        prices.update()

    for number, step in enumerate(problem.cost_scale * np.geomspace(tuning.first_step, tuning.last_step, tuning.steps)):
        take_step(np.flatnonzero(prices.is_near_paying | (number % tuning.steps_between_all_lines == 0)), step)

    # Rounding to 32 bits may have lifted a potential a hair over its most.
    potential = np.minimum(blocks.potential.transpose(0, 2, 1).reshape(-1, len(lines.hubs))[: len(parties)], most)
    at_last_hubs = np.take_along_axis(potential, hubs[:, pickups:], axis=1) + duals[:, pickups:]
    tolls = _exact_tolls(lines, monitor, np.ascontiguousarray(potential.T), seats)
    constant = np.minimum(without_buses, at_last_hubs.min(axis=1)).sum() - tolls[lines.existing].sum()
    openness = np.zeros(tolls.shape)
    openness[lines.allowed | lines.existing] = prices.arcs.openness * (prices.arcs.openness > tuning.shut_openness)
    at_least = np.minimum(openness[::-1].cumsum(axis=0)[::-1], 1)
    return TotalCut(float(constant), tolls[lines.allowed] @ lines.exact_levels, at_least[lines.allowed])


def _exact_tolls(lines: Lines, monitor: Monitor, potential: Floats, seats: Ints) -> Floats:
    """All parties' tolls by (level, from, to), for potentials by (hub, party)."""
    tolls = np.zeros(lines.allowed.shape)
    for level, tail in np.argwhere((lines.allowed | lines.existing).any(axis=2)):
        monitor.check()
        rise = potential - potential[tail] - lines.rider_cost[level, tail, :, None] * seats
        tolls[level, tail] = np.maximum(rise, 0).sum(axis=1)
    return tolls


class _LinePrices:
    """Opens each line further while its tolls pass its cost, with a price at each hub that keeps the buses balanced."""

    def __init__(self, lines: Lines, tuning: Ascent, least_cost: float) -> None:
        entries, self._tuning = lines.allowed | lines.existing, tuning
        level, tail, head = np.nonzero(entries)
        self.arcs = Arcs(tail, head, lines.rider_cost[entries].astype(np.float32), np.zeros(len(tail), np.float32))
        self.tolls, self.is_near_paying = np.zeros(len(tail)), np.ones(len(tail), dtype=bool)
        # A forced line is paid for at its least level, and is open there.
        least_level = lines.forced.sum(axis=0)[tail, head] - 1
        self._is_open, self._is_shut = lines.existing[entries] | (level == least_level), level < least_level
        self._cost = np.maximum((lines.open_cost * ~lines.forced).cumsum(axis=0)[entries], least_cost)
        self._buses = lines.frequencies[level] / lines.frequencies[0] * lines.allowed[entries]
        self._hub_price = np.zeros(len(lines.hubs))
        self._log_openness = np.full(len(tail), np.log(tuning.first_openness))

    def update(self) -> None:
        (tail, head, _, openness), tuning, hubs = self.arcs, self._tuning, len(self._hub_price)
        excess = (self.tolls - self._buses * (self._hub_price[tail] - self._hub_price[head])) / self._cost - 1
        self.is_near_paying = (excess > -tuning.near_paying) | self._is_open
        excess = excess.clip(-1, 1)
        wanted = np.exp(np.minimum(self._log_openness + tuning.stiffness * excess, 0))
        openness[:] = np.where(self._is_open, 1, wanted * ~self._is_shut)
        self._log_openness = (self._log_openness + tuning.pace * excess).clip(np.log(tuning.least_openness), 0)
        buses, give = self._buses * openness, tuning.stiffness * self._buses**2 * wanted / self._cost
        surplus = np.bincount(tail, buses, hubs) - np.bincount(head, buses, hubs)
        response = np.bincount(tail, give, hubs) + np.bincount(head, give, hubs)
        longest = float(np.median(self._cost)) * tuning.pace
        self._hub_price += np.divide(surplus, 2 * response, out=np.zeros(hubs), where=response > 0).clip(
            -longest, longest
        )


def _in_blocks(values: np.ndarray, dtype: type = np.float32) -> np.ndarray:
    """Rows of parties, filled up with zeros, as (block, ..., party)."""
    padding = np.zeros((-len(values) % _PARTIES_IN_A_BLOCK, *values.shape[1:]))
    blocks = np.concatenate([values, padding]).reshape(-1, _PARTIES_IN_A_BLOCK, *values.shape[1:])
    return np.ascontiguousarray(np.moveaxis(blocks, 1, -1), dtype=dtype)
