"""Reads an upstream's stream in a thread of its own, so that the request's thread is free to send heartbeats."""

import queue
import threading
from collections.abc import Iterator

from providers.chat.shapes import Document
from providers.interruption import Interrupter


class Feed:
    def __init__(self, chunks: Iterator[Document | None]) -> None:
        self._queue: queue.SimpleQueue[Document | Exception | None] = queue.SimpleQueue()
        self._interrupter = Interrupter()
        threading.Thread(target=self._read, args=(chunks,), name="chat-feed", daemon=True).start()

    def batches(self, patience: float) -> Iterator[list[Document]]:
        """Yield what has arrived, or nothing after `patience` seconds of silence. Raises the upstream's error."""
        while True:
            try:
                item = self._queue.get(timeout=patience)
            except queue.Empty:
                yield []
                continue
            batch = []
            while isinstance(item, dict):
                batch.append(item)
                if self._queue.empty():
                    break
                item = self._queue.get()
            if batch:
                yield batch
            if item is None:
                return
            if isinstance(item, Exception):
                raise item

    def close(self) -> None:
        self._interrupter.interrupt()

    def _read(self, chunks: Iterator[Document | None]) -> None:
        try:
            with self._interrupter.watching():
                for chunk in chunks:
                    if self._interrupter.interrupted:
                        break
                    self._queue.put(chunk)
            self._queue.put(None)
        except Exception as error:
            self._queue.put(error)
