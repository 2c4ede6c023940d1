"""What threads share. CI repeats these on the newest Python that it finds."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

from workbench.model.computed_once import computed_once
from workbench.synthesis.kernels import records

THREADS = 4


def at_once(ask):
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(lambda _: ask(), range(THREADS)))


def meet(barrier):
    """Wait for any other threads that are let in."""
    with suppress(threading.BrokenBarrierError):
        barrier.wait(0.2)


def test_a_shared_value_is_computed_once():
    barrier, made = threading.Barrier(THREADS), []

    class Shared:
        @computed_once
        def value(self):
            meet(barrier)
            made.append(object())
            return made[-1]

    shared = Shared()
    assert at_once(lambda: shared.value) == made * THREADS


def test_a_failure_is_not_kept_and_one_object_does_not_wait_for_another():
    barrier, faults = threading.Barrier(THREADS), [KeyError()]

    class Own:
        @computed_once
        def value(self):
            if faults:
                raise faults.pop()
            return barrier.wait(60)

    objects = [Own() for _ in range(THREADS)]
    with pytest.raises(KeyError):
        _ = objects[0].value
    assert sorted(at_once(lambda: objects.pop().value)) == list(range(THREADS))


def test_every_thread_gets_the_address_of_the_words_that_a_record_keeps(monkeypatch):
    class Levels(records.Record):
        values: np.ndarray

    barrier, as_words = threading.Barrier(THREADS), records._as_words
    monkeypatch.setattr(records, "_as_words", lambda value: meet(barrier) or as_words(value))
    record = Levels(np.zeros(3))
    assert set(at_once(lambda: record._address)) == {record._words.ctypes.data}


@pytest.mark.thorough
def test_many_short_searches_with_threads_that_switch_often():
    script = """
import sys, workbench
sys.setswitchinterval(1e-5)
for name, optimizer, runs in (
    ("taper-narrow", workbench.make_optimizer("de", {"islands": 4}), 60), ("coupled-dipoles", "auto", 2)
):
    design = workbench.load_example(name)
    found = {workbench.optimize(design, optimizer, generations=2, workers=4).design.excitation for _ in range(runs)}
    assert len(found) == 1
"""
    subprocess.run([sys.executable, "-c", script], check=True)
