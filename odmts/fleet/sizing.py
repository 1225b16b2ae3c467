"""The fewest shuttles that drive a set of tasks."""

import numpy as np
from scipy.sparse import csr_matrix, vstack
from scipy.sparse.csgraph import maximum_flow

from odmts.fleet.tasks import NO_TASK, SLACK_MIN, Tasks, chain_schedules
from odmts.travel import Travel


def size_fleet(tasks: Tasks, travel: Travel) -> list[list[int]]:
    """The schedules of a smallest fleet: for each shuttle, its tasks in order."""
    count = len(tasks)
    if not count:
        return []
    stops, column = np.unique(tasks.first_stop, return_inverse=True)
    blocks = []
    for low in range(0, count, 500):
        part = slice(low, low + 500)
        drive_min = travel.between(tasks.last_stop[part, None], stops)[0][:, column]
        blocks.append(csr_matrix(tasks.end_min[part, None] + drive_min <= tasks.start_min + SLACK_MIN, dtype=np.int32))
    pairs = vstack(blocks, format="csr")
    heads = np.concatenate([pairs.indices + count, np.full(count, 2 * count + 1), np.arange(count)])
    ends = np.concatenate([pairs.indptr, pairs.nnz + 1 + np.arange(count), [len(heads)] * 2])
    graph = csr_matrix((np.ones(len(heads), np.int32), heads, ends), shape=(2 * count + 2, 2 * count + 2))
    before, after = (maximum_flow(graph, 2 * count, 2 * count + 1).flow[:count] > 0).nonzero()
    next_task = np.full(count, NO_TASK)
    next_task[before] = after - count
    return chain_schedules(next_task)
