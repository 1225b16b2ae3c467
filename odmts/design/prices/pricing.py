"""Finding routes: all of them, or only those that prices make attractive."""

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.prices.pricing_kernel import STACK_COLUMNS, CutCharges, Found, Search, Successors, search_groups
from odmts.design.problem import Problem
from odmts.design.routes.pool import Routes, leg_tags
from odmts.support.arrays import Bools, Floats, Ints

_PAIRS_IN_A_BATCH = 150_000
# Bounds the work between two looks at the clock, to a few tenths of a second.
_MOST_STEPS_IN_A_BATCH = 60_000_000


def no_charges(problem: Problem) -> CutCharges:
    none = np.zeros(0, dtype=np.int32)
    return CutCharges(np.zeros(problem.leg_count + 1, np.int32), none, none, np.zeros((0, problem.legs.capacity + 1)))


def enumerate_routes(problem: Problem, monitor: Monitor, *, most: int) -> Routes | None:
    """Every feasible route, in the cheapest order for its set of legs, or None if there are more than `most`."""
    routes = Routes.alone(problem)
    # A set is met once for each of its feasible orders.
    room = 8 * most
    search = Search(threshold=np.inf, keep=room + 1, steps=_MOST_STEPS_IN_A_BATCH, give=np.zeros(0))
    prices, charges, tags = np.zeros(problem.leg_count), no_charges(problem), leg_tags(problem.leg_count)
    whole = np.zeros(len(problem.group_start) - 1, dtype=np.int8)
    for groups in _batches(problem, np.arange(len(whole)), search):
        monitor.check()
        routes = routes.merged(_search_batch(problem, groups, prices, charges, search, room, tags, whole))
        if len(routes) > most or not whole[groups].all():
            return None
    return routes


def routes_if_within(problem: Problem, monitor: Monitor, most_variables: int) -> Routes | None:
    """Every route, or None if Model 1 would have more variables than this."""
    lines = problem.lines
    room = most_variables - len(problem.parties) * (1 + int((lines.allowed | lines.existing).sum()))
    if room < problem.leg_count or problem.in_split_group.any():
        return None
    monitor.enter("Listing shuttle routes")
    return enumerate_routes(problem, monitor, most=room)


def search_routes(
    problem: Problem, monitor: Monitor, prices: Floats, charges: CutCharges, search: Search, among: Bools | None = None
) -> tuple[list[Routes], Bools]:
    """The shared routes that a search finds, and for each group whether its search was cut short."""
    sizes, tags = np.diff(problem.group_start), leg_tags(problem.leg_count)
    wanted = (sizes > 1) & (problem.legs.capacity > 1) & (True if among is None else among)
    whole = (~wanted).astype(np.int8)

    def search_batch(groups: Ints) -> Routes:
        legs = int(sizes[groups].sum())
        limited = search._replace(steps=min(search.steps, _MOST_STEPS_IN_A_BATCH // legs))
        return _search_batch(problem, groups, prices, charges, limited, legs * search.keep + 1, tags, whole)

    return monitor.map(search_batch, _batches(problem, np.flatnonzero(wanted), search)), whole == 0


def _batches(problem: Problem, groups: Ints, search: Search) -> list[Ints]:
    sizes = np.diff(problem.group_start)[groups]
    most_steps = np.minimum(sizes.astype(float) ** problem.legs.capacity, sizes * float(search.steps))
    work = np.maximum(sizes**2 / _PAIRS_IN_A_BATCH, np.minimum(most_steps / _MOST_STEPS_IN_A_BATCH, 1))
    batch = np.floor(work.cumsum())
    return [part for part in np.split(groups, np.flatnonzero(np.diff(batch)) + 1) if len(part)]


def _search_batch(
    problem: Problem, groups: Ints, prices: Floats, charges: CutCharges, search: Search, room: int, tags: Ints,
    whole: Ints,
) -> Routes:  # fmt: skip
    capacity, size = problem.legs.capacity, int(np.diff(problem.group_start)[groups].max())
    pairs, (finish, reach) = size * size + 1, np.empty((2, capacity, size))
    after = Successors(np.empty(size, np.int32), np.empty(pairs, np.int32), np.empty(pairs), np.empty(pairs), finish)
    found = Found(np.empty((room, capacity), np.int32), np.empty(room), np.empty(room), np.empty(room, np.int64))
    tallies, trail = np.zeros(len(charges.charge), np.int32), np.empty((3, capacity), np.int64)
    scratch = after, reach, found, tags, tallies, trail, np.empty((capacity, STACK_COLUMNS))
    count = search_groups(groups, problem.group_start, problem.legs, prices, charges, search, *scratch, whole)
    return Routes(found.legs[:count].copy(), found.cost[:count].copy(), problem.leg_count)
