"""A cache that forgets what was used longest ago."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import Any


class Memo:
    """Bounded by total weight. Callers keep their keys apart, and know the type of what they stored."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._weight = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: Hashable) -> Any:
        """The value, or None."""
        entry = self._entries.get(key)
        if entry is None:
            return None
        self._entries.move_to_end(key)
        return entry[0]

    def put(self, key: Hashable, value: object, weight: int = 200) -> None:
        """The weight is the length of the text that the value was made from."""
        _, replaced = self._entries.pop(key, (None, 0))
        self._entries[key] = value, weight
        self._weight += weight - replaced
        while self._weight > self._capacity and len(self._entries) > 1:
            _, (_, evicted) = self._entries.popitem(last=False)
            self._weight -= evicted
