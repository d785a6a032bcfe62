"""A cache that is limited by the size of what it holds, where `functools.lru_cache` can only count its items."""

from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, Generic, TypeVar

_Key = TypeVar("_Key")
_Item = TypeVar("_Item")


class SizedCache(Generic[_Key, _Item]):
    """Items by key. Beyond the size `most`, those that were used longest ago are dropped. Threads may share it."""

    def __init__(self, most: int) -> None:
        self._most, self._size = most, 0
        self._items: OrderedDict[_Key, tuple[_Item, int]] = OrderedDict()
        self._lock = Lock()

    def get(self, key: _Key) -> _Item | None:
        with self._lock:
            found = self._items.pop(key, None)
            if found is None:
                return None
            self._items[key] = found  # as the newest
            return found[0]

    def put(self, key: _Key, item: _Item, size: int) -> None:
        with self._lock:
            if key not in self._items:
                self._items[key] = item, size
                self._size += size
            while self._size > self._most:
                _, (_, dropped) = self._items.popitem(last=False)
                self._size -= dropped

    def clear(self) -> None:
        with self._lock:
            self._items.clear()
            self._size = 0


def cached_arrays(most_bytes: int) -> Callable[[Callable[..., _Item]], Callable[..., _Item]]:
    """A decorator like `lru_cache`, for a function that gives an array or a tuple of arrays, of any length."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        cache: SizedCache[tuple[Any, ...], Any] = SizedCache(most_bytes)

        @wraps(function)
        def cached(*arguments: Any) -> Any:
            found = cache.get(arguments)
            if found is None:
                found = function(*arguments)
                arrays = found if isinstance(found, tuple) else [found]
                cache.put(arguments, found, 1_000 + sum(array.nbytes for array in arrays))
            return found

        return cached

    return decorate
