"""A cache that is bounded in entries and in bytes, and that can belong to one visitor."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Memo(Generic[T]):
    def __init__(self, size: int, most_bytes: float = float("inf")) -> None:
        self._size, self._most_bytes, self._lock = size, most_bytes, threading.Lock()
        self._values: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()

    @property
    def total_bytes(self) -> int:
        with self._lock:
            return sum(size for _, size in self._values.values())

    def copy(self) -> Memo[T]:
        twin: Memo[T] = Memo(self._size, self._most_bytes)
        with self._lock:
            twin._values.update(self._values)
        return twin

    def peek(self, key: Hashable) -> T | None:
        with self._lock:
            if key not in self._values:
                return None
            self._values.move_to_end(key)
            return self._values[key][0]

    def put(self, key: Hashable, value: T, size: int = 0) -> None:
        """Keep a value of `size` bytes, and drop the least recently used ones to make room.

        The two newest stay however large they are: a page needs its answer and one study.
        """
        with self._lock:
            self._values[key] = value, size
            while self._is_overfull():
                self._values.popitem(last=False)

    def _is_overfull(self) -> bool:
        if len(self._values) > self._size:
            return True
        return len(self._values) > 2 and sum(size for _, size in self._values.values()) > self._most_bytes

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        if (value := self.peek(key)) is None:
            self.put(key, value := compute())
        return value
