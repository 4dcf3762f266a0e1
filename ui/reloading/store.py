"""The server's side of a reload: each tab's things under a secret key, for a bounded time and in bounded memory."""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")
MOST_ABSENT_TABS = 200
TIDY_SECONDS = 5


@dataclass
class KeptTab(Generic[T]):
    things: T
    size: int
    session: str
    last_seen: float


class TabStore(Generic[T]):
    """The limits apply only to absent tabs: an open tab's session holds its things anyway."""

    def __init__(
        self,
        seconds: float,
        most_bytes: float,
        is_connected: Callable[[str], bool],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._seconds, self._most_bytes = seconds, most_bytes
        self._is_connected, self._clock = is_connected, clock
        self._tabs: dict[str, KeptTab[T]] = {}
        self._lock = threading.RLock()
        self._tidier: threading.Thread | None = None

    def has_room_for(self, size: int) -> bool:
        return self._seconds > 0 and size <= self._most_bytes

    def keep(self, key: str, session: str, things: T, size: int) -> str:
        """Keep a session's things, and return their key: `key` if the session owns it, or else a new one."""
        with self._lock:
            if not self._owns(session, key):
                key = secrets.token_urlsafe(32)
            self._tabs[key] = KeptTab(things, size, session, self._clock())
            if self._tidier is None:
                self._tidier = threading.Thread(target=self._keep_tidy, daemon=True)
                self._tidier.start()
        return key

    def claim(self, key: str, session: str) -> T | None:
        """The things kept under a key. The key passes to this session, unless its tab is open and so was duplicated."""
        with self._lock:
            self.tidy()
            if (tab := self._tabs.get(key)) is None:
                return None
            if not self._is_connected(tab.session):
                tab.session = session
            return tab.things

    def forget(self, key: str, session: str) -> None:
        with self._lock:
            if self._owns(session, key):
                del self._tabs[key]

    def tidy(self) -> None:
        """Drop the tabs that have been away too long, and then those away longest until the rest fit."""
        with self._lock:
            now, absent = self._clock(), []
            for key, tab in self._tabs.items():
                if self._is_connected(tab.session):
                    tab.last_seen = now
                else:
                    absent.append(key)
            absent.sort(key=lambda key: self._tabs[key].last_seen)
            while absent and (now - self._tabs[absent[0]].last_seen >= self._seconds or self._are_too_many(absent)):
                del self._tabs[absent.pop(0)]

    def _are_too_many(self, keys: list[str]) -> bool:
        return len(keys) > MOST_ABSENT_TABS or sum(self._tabs[key].size for key in keys) > self._most_bytes

    def _owns(self, session: str, key: str) -> bool:
        return key in self._tabs and self._tabs[key].session == session

    def _keep_tidy(self) -> None:
        while True:
            time.sleep(TIDY_SECONDS)
            self.tidy()
