"""Reads records in a thread, so that waiting for the next does not hold back a finished result."""

import threading
from collections import deque
from collections.abc import Iterator
from typing import Any


class Arrivals:
    """It reads at most `room` records ahead. `error` is what ended the reading, if anything."""

    def __init__(self, records: Iterator[Any], room: int) -> None:
        self.error: BaseException | None = None
        self._held: deque[Any] = deque()
        self._room, self._is_open, self._change = room, True, threading.Condition()
        threading.Thread(target=self._read, args=(records,), daemon=True).start()

    @property
    def have_ended(self) -> bool:
        return not (self._is_open or self._held)

    def take(self, most: int, seconds: float | None) -> list[Any]:
        """Those that are there, after waiting so long for one."""
        with self._change:
            self._change.wait_for(lambda: self._held or not self._is_open, seconds)
            self._change.notify_all()
            return [self._held.popleft() for _ in range(min(most, len(self._held)))]

    def close(self) -> None:
        with self._change:
            self._is_open = False
            self._change.notify_all()

    def _read(self, records: Iterator[Any]) -> None:
        try:
            for record in records:
                with self._change:
                    self._held.append(record)
                    self._change.notify_all()
                    self._change.wait_for(lambda: len(self._held) < self._room or not self._is_open)
                    if not self._is_open:
                        return
        except BaseException as error:
            self.error = error
        finally:
            self.close()
