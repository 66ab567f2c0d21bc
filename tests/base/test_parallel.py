import itertools
import math
import threading
import time

import pytest

from qmitten import InputError
from qmitten._base.parallel import deadline_after, parallel_map, thread_count


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("count", [0, 1, 100])
def test_every_item_is_worked_on(threads, count):
    with parallel_map(lambda item, _: item * item, range(count), threads) as results:
        assert list(results) == [item * item for item in range(count)]


def test_results_keep_their_order_when_the_first_ends_last():
    last_done = threading.Event()

    def work(item, _):
        if item == 4:
            last_done.set()
        return item if item or last_done.wait(60) else None

    with parallel_map(work, range(5), 2) as results:
        assert list(results) == [0, 1, 2, 3, 4]


def test_leaving_early_stops_the_work_and_draws_few_items():
    items, started, stopped = itertools.count(), threading.Event(), []

    def work(item, stop):
        if item == 0:
            return started.wait(60)
        started.set()
        while not stop.is_set():
            time.sleep(0.001)
        stopped.append(item)
        return False

    with parallel_map(work, items, 2) as results:
        assert next(results)
    assert 1 in stopped and next(items) <= 3


def test_nothing_starts_after_the_deadline():
    with parallel_map(lambda item, _: item, range(9), 2, deadline=deadline_after(0)) as results:
        assert list(results) == []


def test_an_error_in_the_work_reaches_the_caller():
    with pytest.raises(ZeroDivisionError), parallel_map(lambda i, _: 1 / i, [1, 0], 2) as results:
        list(results)


def test_threads_and_time_limits_are_checked():
    assert thread_count(None) >= 1 and thread_count(5) == 5 and deadline_after(None) == math.inf
    for check, value in (thread_count, 0), (thread_count, 10**6), (deadline_after, math.nan):
        with pytest.raises(InputError):
            check(value)
