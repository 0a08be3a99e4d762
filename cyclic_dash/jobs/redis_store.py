"""The store for several machines. Redis's own `maxmemory` is its size limit."""

import math
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis

from cyclic_dash import settings
from cyclic_dash.jobs.store import Store, StoreError, release

TIMEOUT_SECONDS = 2
# After a timeout nothing is asked for this long, so that a page waits only once.
SHUNNED_SECONDS = 3


class RedisStore(Store):
    def __init__(self, url: str) -> None:
        self._shunned_until = 0.0
        try:
            self._redis: Any = redis.Redis.from_url(
                url, socket_timeout=TIMEOUT_SECONDS, socket_connect_timeout=TIMEOUT_SECONDS
            )
        except ValueError as error:
            raise settings.SettingError(f"{settings.variable('redis_url')}: {error}.") from None

    def get(self, key: str) -> Any:
        with self._reporting():
            stored = self._redis.get(release() + key)
        return pickle.loads(stored) if stored else None

    def set(self, key: str, value: object, seconds: float) -> None:
        self._put(key, value, seconds, only_if_absent=False)

    def add(self, key: str, value: object, seconds: float) -> bool:
        return self._put(key, value, seconds, only_if_absent=True)

    def delete(self, key: str) -> None:
        with self._reporting():
            self._redis.delete(release() + key)

    def _put(self, key: str, value: object, seconds: float, *, only_if_absent: bool) -> bool:
        stored, lifetime = pickle.dumps(value), math.ceil(1000 * seconds)
        with self._reporting():
            return bool(self._redis.set(release() + key, stored, px=lifetime, nx=only_if_absent))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        if time.monotonic() < self._shunned_until:
            raise StoreError("The server's Redis store does not answer.")
        try:
            yield
        except redis.TimeoutError as error:
            self._shunned_until = time.monotonic() + SHUNNED_SECONDS
            raise StoreError("The server's Redis store does not answer.") from error
        except redis.RedisError as error:
            cause = type(error).__name__
            raise StoreError(f"The server can't use its Redis store ({cause}).") from error
