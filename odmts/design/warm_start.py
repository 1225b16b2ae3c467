"""Carrying a design, its leg prices and its mix of networks from one solve to the next.

All of it is only a suggestion: routes are checked and costed again, and no bound is carried over.
"""

import base64
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from odmts.design.network.mix import NetworkMix
from odmts.design.plan import Plan
from odmts.design.problem import Problem
from odmts.modes import Mode
from odmts.result import Party, Result
from odmts.support.arrays import Floats, Ints

_SHARING_RULES = ("capacity", "max_detour", "bucket_min")


@dataclass(frozen=True, eq=False)
class Start:
    """`prices` is NaN for a leg that is new. `is_close` says that the prices need no cooling from the beginning."""

    plan: Plan
    prices: Floats
    mix: NetworkMix
    is_close: bool


def pack(problem: Problem, prices: Floats, mix: NetworkMix) -> dict[str, Any]:
    """What a result stores. A price is kept as the share of the leg's own km that it pays, which survives new costs."""
    time_cost, km_cost = _own_costs(problem)
    share = np.clip((prices - time_cost) / np.maximum(km_cost, 1e-9), -10, 10)
    return {
        "pickups": problem.choices.pickups,
        "hubs": _to_text(problem.choices.hubs.astype("<i2")),
        "km_shares": _to_text(share[problem.choices.legs].astype("<f2")),
        "networks": [[list(line) for line in problem.lines.named(network)] for network in mix.networks],
        "weights": mix.weights.round(4).tolist(),
    }


def unpack(problem: Problem, earlier: Result) -> Start:
    """Whatever of an earlier result still fits this problem."""
    lines, position = problem.lines, {hub: index for index, hub in enumerate(problem.lines.hubs)}
    now = {key: index for index, key in enumerate(_party_keys(problem.parties))}
    party_now = np.array([now.get(key, -1) for key in _party_keys(earlier.design.parties)], dtype=int)
    # The extra row and column take the parties and hubs that are gone.
    leg_at = np.full((2, len(problem.parties) + 1, len(lines.hubs) + 1), -1, dtype=np.int32)
    leg_at[problem.legs.is_pickup.astype(int), problem.leg_party, problem.leg_hub] = np.arange(problem.leg_count)

    by_id = dict(zip((party.id for party in earlier.design.parties), party_now.tolist(), strict=True))
    routes = [route for route in earlier.design.routes if route.hub in position]
    members = np.full((len(routes), max([problem.legs.capacity, *(len(route.parties) for route in routes)])), -1)
    for row, route in zip(members, routes, strict=True):
        outward = route.parties[::-1] if route.kind == Mode.PICKUP else route.parties
        row[: len(outward)] = [by_id.get(party, -1) for party in outward]
    kinds = np.array([route.kind == Mode.PICKUP for route in routes], dtype=int)[:, None]
    hubs = np.array([position[str(route.hub)] for route in routes], dtype=int)[:, None]
    plan = Plan.salvaged(problem, lines.nearest_valid(earlier.design.lines), leg_at[kinds, members, hubs])

    hub_now = np.array([position.get(hub, -1) for hub in earlier.hubs])
    try:
        prices = _stored_prices(problem, earlier.warm_start, leg_at, party_now, hub_now)
        networks = [lines.nearest_valid([(a, b) for a, b in stored]) for stored in earlier.warm_start["networks"]]
        mix = NetworkMix.of(networks, earlier.warm_start["weights"])
    except (KeyError, ValueError, TypeError, IndexError):
        # The mip method stores no prices, and damaged ones only cost time.
        return Start(plan, np.full(problem.leg_count, np.nan), NetworkMix([plan.network]), is_close=False)
    before, parameters = earlier.parameters, problem.scenario.parameters
    same_sharing = all(getattr(before, name) == getattr(parameters, name) for name in _SHARING_RULES)
    finished = earlier.status not in ("cancelled", "time_limit")
    return Start(plan, prices, mix, is_close=bool(same_sharing and finished and np.isnan(prices).mean() < 0.02))


def _stored_prices(problem: Problem, stored: dict[str, Any], leg_at: Ints, party_now: Ints, hub_now: Ints) -> Floats:
    hubs = np.frombuffer(base64.b64decode(stored["hubs"]), "<i2").reshape(len(party_now), -1)
    is_pickup = (np.arange(hubs.shape[1]) < stored["pickups"]).astype(int)
    share = np.full(problem.leg_count + 1, np.nan)
    stored_shares = np.frombuffer(base64.b64decode(stored["km_shares"]), "<f2").reshape(hubs.shape)
    share[leg_at[is_pickup, party_now[:, None], hub_now[hubs]]] = np.clip(stored_shares, -1, 1)
    time_cost, km_cost = _own_costs(problem)
    return np.asarray(time_cost + share[:-1] * km_cost)


def _party_keys(parties: list[Party]) -> list[tuple[str, int]]:
    """A party is known by its trip, and by its place among that trip's parties."""
    seen: Counter[str] = Counter()
    keys = []
    for party in parties:
        seen[party.trip_id] += 1
        keys.append((party.trip_id, seen[party.trip_id]))
    return keys


def _own_costs(problem: Problem) -> tuple[Floats, Floats]:
    km_cost = problem.legs.hub_travel[:, 1]
    return problem.alone_cost - km_cost, km_cost


def _to_text(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()
