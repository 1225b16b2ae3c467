"""The paper's Model 3, the least flow that visits every task, and its appendix, which reads schedules from it.

Start with one shuttle for each task. Every task's end then has a shuttle to spare, and every task's start wants
one. Each spare shuttle sent to a start, along arcs and through other tasks, takes one off the fleet, so the least
flow is reached when no more can be sent.
"""

import numpy as np

from odmts.plan.fleet.sparse_graph import SparseGraph
from odmts.plan.fleet.tasks import NO_TASK
from odmts.support.arrays import Bools, Ints
from odmts.support.compiling import kernel

_END_OF_LIST, _UNLISTED = -1, -2


def minimum_flow(graph: SparseGraph, send_order: Ints) -> tuple[Ints, Ints]:
    """(shuttles on each arc, the tasks at which a shuttle enters from the source).

    Any `send_order` of the tasks gives a least flow, but a good one leaves little to correct.
    """
    count = len(send_order)
    # Node i is the start of task i, and node count + i its end. Arc i passes through task i.
    first_arc = np.concatenate([np.arange(count), count + graph.first_arc])
    heads = np.concatenate([np.arange(count, 2 * count, dtype=np.int32), graph.heads])
    spare = np.repeat([-1, 1], count)
    flow, tails = np.zeros((2, len(heads)), dtype=np.int32)
    first_used, next_used = np.full(2 * count, _END_OF_LIST), np.full(len(heads), _UNLISTED, dtype=np.int32)
    next_wanting, path = first_arc[:-1].copy(), np.empty((2, 2 * count + 1), dtype=np.int64)

    def send(max_depth: int) -> int:
        search = first_arc[:-1].copy(), first_used.copy(), next_wanting, np.zeros(2 * count, dtype=bool), *path
        network = first_arc, heads, tails, flow, spare, first_used, next_used
        return _send_spare_shuttles(count + send_order, max_depth, *network, *search)

    send(max_depth=0)
    while send(max_depth=2 * count):
        pass
    return flow[count:], np.flatnonzero(spare[:count])


@kernel
def _send_spare_shuttles(
    roots: Ints,
    max_depth: int,
    first_arc: Ints,
    heads: Ints,
    tails: Ints,
    flow: Ints,
    spare: Ints,
    first_used: Ints,
    next_used: Ints,
    next_forward: Ints,
    next_backward: Ints,
    next_wanting: Ints,
    seen: Bools,
    path_node: Ints,
    path_arc: Ints,
) -> int:
    """One round of depth-first searches for augmenting paths. Returns how many shuttles were sent.

    A path goes forward along any arc, or backward (`~arc`) along one with flow. `first_used` and `next_used` list
    the arcs into a node that have had flow. The other `next_` arrays say where each node's search goes on.
    """
    sent = 0
    for root in roots:
        if spare[root] == 0 or seen[root]:
            continue
        depth, path_node[0], seen[root] = 0, root, True
        while depth >= 0 and spare[path_node[depth]] >= 0:
            node = path_node[depth]
            last = first_arc[node + 1]
            arc = next_wanting[node]
            while arc < last and spare[heads[arc]] >= 0:
                arc += 1
            next_wanting[node] = arc
            if arc == last and depth < max_depth:
                back = next_backward[node]
                while back != _END_OF_LIST and (flow[back] == 0 or seen[tails[back]]):
                    back = next_used[back]
                next_backward[node] = back
                if back != _END_OF_LIST:
                    arc = ~back
                else:
                    arc = next_forward[node]
                    while arc < last and seen[heads[arc]]:
                        arc += 1
                    next_forward[node] = arc
            if arc == last:
                depth -= 1
                continue
            path_arc[depth] = arc
            depth += 1
            path_node[depth] = heads[arc] if arc >= 0 else tails[~arc]
            seen[path_node[depth]] = True
        if depth < 0:
            continue
        sent += 1
        spare[root], spare[path_node[depth]], seen[path_node[depth]] = 0, 0, False
        for step in range(depth):
            arc, seen[path_node[step]] = path_arc[step], False
            if arc < 0:
                flow[~arc] -= 1
                continue
            flow[arc] += 1
            if next_used[arc] == _UNLISTED:
                tails[arc], next_used[arc], first_used[heads[arc]] = path_node[step], first_used[heads[arc]], arc
    return sent


def recover_schedules(graph: SparseGraph, flow: Ints, entries: Ints) -> Ints:
    """The task that follows each task. Each shuttle takes a path of the flow, and drives what is left on it."""
    count = len(graph.first_arc) - 1
    used = np.flatnonzero(flow)
    used = np.repeat(used, flow[used])
    heads, bounds = graph.heads[used].tolist(), np.searchsorted(used, graph.first_arc).tolist()
    next_exit, driven, next_task = bounds[:-1], [False] * count, np.full(count, NO_TASK)
    for task in entries.tolist():
        last_driven = NO_TASK
        while True:
            if not driven[task]:
                if last_driven != NO_TASK:
                    next_task[last_driven] = task
                driven[task], last_driven = True, task
            if next_exit[task] == bounds[task + 1]:
                break
            next_exit[task] += 1
            task = heads[next_exit[task] - 1]
    return next_task
