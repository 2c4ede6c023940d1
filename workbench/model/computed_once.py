"""A cached property for objects that threads share."""

import threading
from functools import cached_property
from typing import Any, TypeVar

Result = TypeVar("Result")
_GUARD = threading.Lock()
_COMPUTING: dict[tuple[int, str | None], Any] = {}


class computed_once(cached_property[Result]):
    """Every thread gets the very same value, and waits while another computes it.

    From Python 3.12 on, `cached_property` lets each thread compute a value of its own, and keeps the last. That is
    harmless for a small, pure value. Use this where the value's identity matters, or its time or memory.
    """

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self
        kept, key = vars(instance), (id(instance), self.attrname)
        with _GUARD:
            lock = _COMPUTING.setdefault(key, threading.RLock())
        try:
            with lock:
                # After a failure the lock is new, so two may compute; the first value is still the only one seen.
                return kept[key[1]] if key[1] in kept else kept.setdefault(key[1], self.func(instance))
        finally:
            with _GUARD:
                _COMPUTING.pop(key, None)
