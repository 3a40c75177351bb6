"""A binary heap of numbers with keys, the least key on top. A number may be in it more than once."""

import numpy as np

from .jit import inner
from .state import Floats, Ints, State


class Heap(State):
    size: int
    keys: Floats
    items: Ints


def new_heap(room: int) -> Heap:
    return Heap(keys=np.empty(room), items=np.empty(room, np.int64))


@inner
def push(heap: Heap, item: int, key: float) -> None:
    keys, items, at = heap.keys, heap.items, heap.size
    heap.size += 1
    while at > 0 and keys[(at - 1) // 2] > key:
        keys[at], items[at], at = keys[(at - 1) // 2], items[(at - 1) // 2], (at - 1) // 2
    keys[at], items[at] = key, item


@inner
def pop(heap: Heap) -> int:
    keys, items, top, at = heap.keys, heap.items, heap.items[0], 0
    last = heap.size = heap.size - 1
    while 2 * at + 1 < last:
        child = 2 * at + 1
        child += child + 1 < last and keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[at], items[at], at = keys[child], items[child], child
    keys[at], items[at] = keys[last], items[last]
    return int(top)
