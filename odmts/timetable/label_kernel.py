"""A search's labels, and the heap of those that are still to be followed up, compiled."""

from odmts.support.arrays import Record, Records
from odmts.support.compiling import inlined_kernel, widen
from odmts.timetable.patterns import NONE
from odmts.timetable.router import TIE_FOR_A_RIDE, Router


@inlined_kernel
def new_label(router: Router, state: int, point: int, before: int, clock_min: float, extra_min: float) -> int:
    """The last label is only ever scratch, and a search that has reached it ends."""
    search = router.search[0]
    number, label = widen(search.labels), router.labels[search.labels]
    search.labels = min(number + 1, len(router.labels) - 1)
    label.state, label.point, label.before, label.zone = state, point, before, NONE
    label.clock_min, label.extra_min, label.done_min = clock_min, extra_min, -1e300
    return number


@inlined_kernel
def push(heap: Records, search: Record, label: int, least_min: float) -> None:
    slot = widen(min(search.entries, len(heap) - 1))
    search.entries = slot + 1
    while slot and heap[(slot - 1) // 2].least_min > least_min:
        heap[slot] = heap[(slot - 1) // 2]
        slot = (slot - 1) // 2
    heap[slot].label, heap[slot].least_min = label, least_min


@inlined_kernel
def pop(heap: Records, search: Record) -> int:
    search.entries -= 1
    first, slot, size = widen(heap[0].label), 0, widen(search.entries)
    while 2 * slot + 1 < size:
        child = 2 * slot + 1 + (heap[2 * slot + 2].least_min < heap[2 * slot + 1].least_min)
        if heap[child].least_min >= heap[size].least_min:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = heap[size]
    return first


@inlined_kernel
def _beats(clock_min: float, extra_min: float, other_clock_min: float, other_extra_min: float) -> bool:
    """A little less walking, where walking is no hardship, is not worth being later for."""
    spare_min = (clock_min < other_clock_min) * TIE_FOR_A_RIDE / 2
    return bool((clock_min <= other_clock_min) & (extra_min <= other_extra_min + spare_min))


@inlined_kernel
def is_new(mark: Record, search: Record, clock_min: float, extra_min: float) -> bool:
    """Whether neither of a mark's two labels beats this one on both the clock and the extra minutes. It is noted."""
    is_first = mark.search != search.number
    if not is_first and (
        _beats(mark.clock_min, mark.extra_min, clock_min, extra_min)
        or _beats(mark.plain_clock_min, mark.plain_extra_min, clock_min, extra_min)
    ):
        return False
    if is_first or clock_min + extra_min < mark.clock_min + mark.extra_min:
        mark.clock_min, mark.extra_min = clock_min, extra_min
    if is_first or extra_min <= mark.plain_extra_min + TIE_FOR_A_RIDE / 2:
        mark.search, mark.plain_clock_min, mark.plain_extra_min = search.number, clock_min, extra_min
    return True
