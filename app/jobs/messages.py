"""Objects through a pipe, a piece at a time. `Connection` would copy a large one many times."""

import io
import pickle
from multiprocessing.connection import Connection
from types import SimpleNamespace
from typing import Any

Packed = list[bytes | pickle.PickleBuffer]

_PIECE_BYTES = 2**16


def pack(message: object) -> Packed:
    """Its pickle, in parts. Long strings of bytes and arrays are among them, and are not copied."""
    parts: Packed = []
    pickle.dump(message, SimpleNamespace(write=parts.append), protocol=5)
    return parts


def send(pipe: Connection, parts: Packed) -> None:
    for part in parts:
        content = pickle.PickleBuffer(part).raw()
        for start in range(0, len(content), _PIECE_BYTES):
            pipe.send_bytes(content[start : start + _PIECE_BYTES])


def receive(pipe: Connection) -> Any:
    return pickle.load(io.BufferedReader(_Pieces(pipe)))


class _Pieces(io.RawIOBase):
    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._piece = pipe, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self._piece.readinto(buffer)):
            self._piece = io.BytesIO(self._pipe.recv_bytes())
        return count
