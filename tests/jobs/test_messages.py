from concurrent.futures import ThreadPoolExecutor
from multiprocessing import Pipe

import numpy as np
import pytest

from app.jobs import messages


def test_messages_arrive_whole_and_apart(rng):
    table = rng.random((300, 400))
    sent = [None, rng.bytes(200_001), [table, table.T, table[::2], table[:0]], "é" * 2**16, 1]
    ours, theirs = Pipe()
    with ThreadPoolExecutor() as threads, ours, theirs:
        threads.submit(lambda: [messages.send(ours, messages.pack(each)) for each in sent])
        received = [messages.receive(theirs) for _ in sent]
    np.testing.assert_equal(received, sent)
    assert received[2][0].flags.writeable


@pytest.mark.parametrize("parts", [0, 1])
def test_a_sender_that_dies_ends_the_wait(parts):
    ours, theirs = Pipe()
    with ours:
        messages.send(ours, messages.pack(bytes(200_000))[:parts])
    with theirs, pytest.raises(EOFError):
        messages.receive(theirs)
