"""The store for several machines. Redis's own `maxmemory` is its size limit."""

import math
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis

from cyclic_dash import settings
from cyclic_dash.jobs.store import Store, StoreError, release

TIMEOUT_SECONDS = 3


class RedisStore(Store):
    def __init__(self, url: str) -> None:
        try:
            self._redis: Any = redis.Redis.from_url(
                url, socket_timeout=TIMEOUT_SECONDS, socket_connect_timeout=TIMEOUT_SECONDS
            )
        except ValueError as error:
            raise settings.SettingError(f"{settings.variable('redis_url')}: {error}.") from None

    def get(self, key: str) -> Any:
        with _reporting():
            stored = self._redis.get(release() + key)
        return pickle.loads(stored) if stored else None

    def set(self, key: str, value: object, seconds: float) -> None:
        self._put(key, value, seconds, only_if_absent=False)

    def add(self, key: str, value: object, seconds: float) -> bool:
        return self._put(key, value, seconds, only_if_absent=True)

    def delete(self, key: str) -> None:
        with _reporting():
            self._redis.delete(release() + key)

    def _put(self, key: str, value: object, seconds: float, *, only_if_absent: bool) -> bool:
        stored, lifetime = pickle.dumps(value), math.ceil(1000 * seconds)
        with _reporting():
            return bool(self._redis.set(release() + key, stored, px=lifetime, nx=only_if_absent))


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except redis.RedisError as error:
        raise StoreError(
            f"The server can't use its Redis store ({type(error).__name__})."
        ) from error
