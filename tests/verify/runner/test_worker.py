import gc
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import closing
from functools import partial

import psutil
import pytest

from verify.runner import WORKER_SETTINGS
from verify.runner.inputs import failure
from verify.runner.pool import WorkerPool, finished, in_order
from verify.runner.worker import Worker
from verify.steps import StepError

# It holds the interpreter lock for hours, as a call into FLINT can.
STUCK_IN_C = (pow, 9, 9**10)


@pytest.fixture
def worker():
    with closing(Worker(preload="json")) as worker:
        yield worker


def test_one_process_serves_call_after_call(worker):
    assert worker.call(60, os.getpid) == worker.call(60, os.getpid) != os.getpid()
    assert worker.call(60, int, "11", base=2) == 3
    assert worker.call(60, bytes, 3_000_000) == bytes(3_000_000)
    assert worker.call(60, len, bytes(3_000_000)) == 3_000_000
    assert worker.call(60, os.getenv, "OPENBLAS_NUM_THREADS") == "1"


def test_a_call_stuck_in_c_is_stopped_and_the_next_goes_on(worker):
    first = worker.call(60, os.getpid)
    with pytest.raises(StepError, match=r"time limit of 0\.2 s") as caught:
        worker.call(0.2, *STUCK_IN_C)
    assert not caught.value.internal
    assert not psutil.pid_exists(first)
    assert worker.call(60, abs, -2) == 2


def test_a_call_that_takes_too_much_memory_is_stopped_and_the_next_goes_on(worker, monkeypatch):
    monkeypatch.setattr("verify.runner.worker.MEMORY", 10**8)
    first = worker.call(60, os.getpid)
    with pytest.raises(StepError, match=r"memory limit of 0\.1 GB") as caught:
        worker.call(60, sorted, range(10**8))
    assert not caught.value.internal and "smaller" in str(failure("big.toml", "its audit stopped", caught.value))
    assert not psutil.pid_exists(first)
    assert worker.call(60, abs, -2) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="the launcher is a shell script")
def test_the_memory_limit_watches_the_interpreter_behind_a_launcher(monkeypatch, tmp_path):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setattr("verify.runner.worker.MEMORY", 10**8)
    with closing(Worker(preload="os")) as worker, pytest.raises(StepError, match="memory limit"):
        worker.call(60, sorted, range(3 * 10**7))


def test_a_crash_is_our_bug_and_costs_one_call(worker):
    with pytest.raises(StepError, match="exit status 7") as caught:
        worker.call(60, os._exit, 7)
    assert caught.value.internal
    assert worker.call(60, abs, -2) == 2


@pytest.mark.parametrize(
    ("call", "reason"),
    [((divmod, 1, 0), "ZeroDivisionError"), ((threading.Lock,), "pickle"), ((len, threading.Lock()), "pickle")],
)
def test_an_error_keeps_the_process(worker, call, reason):
    first = worker.call(60, os.getpid)
    with pytest.raises(StepError, match=reason) as caught:
        worker.call(60, *call)
    assert caught.value.internal
    assert worker.call(60, os.getpid) == first


def test_what_a_call_prints_does_not_reach_the_pipe(worker):
    assert worker.call(60, os.write, 1, b"noise") == 5
    assert worker.call(60, os.read, 0, 1) == b""


def test_a_repeated_function_is_sent_again_after_a_restart(worker):
    power = partial(pow, 9)
    assert [worker.call(60, power, 1), worker.call(60, power, 2)] == [9, 81]
    with pytest.raises(StepError):
        worker.call(0.1, power, 9**10)
    assert [worker.call(60, power, 3), worker.call(60, abs, -1), worker.call(60, power, 0)] == [729, 1, 1]


def test_a_process_killed_while_idle_costs_nothing(worker):
    child = worker.start().child
    child.kill()
    child.wait()
    assert worker.call(60, abs, -2) == 2


def test_a_worker_outlives_the_thread_that_first_used_it(worker):
    found = []
    thread = threading.Thread(target=lambda: found.append(worker.call(60, os.getpid)))
    thread.start()
    thread.join()
    assert [worker.call(60, os.getpid)] == found


def test_only_a_well_used_process_is_retired(worker):
    first = worker.call(60, os.getpid)
    worker.call(60, time.sleep, 0.3)
    worker.retire_after(0.25)
    assert worker.call(60, os.getpid) == first
    worker.call(60, sum, range(10**6))
    worker.retire_after(0)
    assert worker.call(60, os.getpid) != first


def test_a_worker_collects_its_garbage_when_asked_and_starts_no_process_for_it(worker):
    before = psutil.Process().children()
    worker.collect_garbage()
    assert psutil.Process().children() == before
    collections = worker.call(60, gc.get_stats)[0]["collections"]
    worker.collect_garbage()
    assert worker.call(60, gc.get_stats)[0]["collections"] == collections + 1


FORKING = """
import os, sys
from verify.runner.pool import WorkerPool
from verify.runner.worker import Worker
from verify.steps import StepError
def inherited(): return "marked" in sys.modules
def nested(): return Worker("").call(60, inherited)
sys.modules["marked"], worker = os, Worker("")
for call in ((0.1, pow, 9, 9**10), (60, os._exit, 7), (60, os.write, 1, b"noise"), (60, inherited)):
    try: print(worker.call(*call), flush=True)
    except StepError as error: print(error, flush=True)
with WorkerPool(2) as pool: print(pool.submit(nested).result())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there are workers forked")
def test_a_forked_worker_has_its_parents_imports_and_is_replaced_like_any_other():
    done = subprocess.run([sys.executable, "-c", FORKING], env=os.environ | WORKER_SETTINGS, capture_output=True)
    lines = ["the time limit of 0.1 s ran out", "the worker process ended (exit status 7)", "5", "True", "True"]
    assert (done.stdout.decode().splitlines(), done.stderr) == (lines, b"")


def test_a_killed_parent_leaves_no_orphan():
    script = (
        "import os; from verify.runner.worker import Worker\n"
        "worker = Worker('json'); print(worker.call(60, os.getpid), flush=True)\n"
        "worker.call(600 if os.sys.platform == 'linux' else 5, pow, 9, 9**10)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        before = child.cpu_times().user
        while child.cpu_times().user < before + 0.05:
            time.sleep(0.01)
        parent.kill()
    try:
        for _ in range(3000):
            if child.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.01)
    except psutil.NoSuchProcess:
        return
    child.kill()
    pytest.fail("the worker outlived its parent")


def test_a_pool_survives_a_crash_and_abandons_what_is_running():
    with WorkerPool(2) as pool:
        stuck, crashed, sound = pool.submit(*STUCK_IN_C), pool.submit(os._exit, 3), pool.submit(abs, -2)
        assert sound.result() == 2
        assert isinstance(crashed.exception(), StepError)
    assert isinstance(stuck.exception(), StepError)


def test_only_a_window_of_work_is_in_hand_and_the_rest_is_cancelled():
    futures = [Future() for _ in range(50)]
    drawn = []

    def submitted():
        for number, future in enumerate(futures):
            drawn.append(number)
            if number == 3:
                threading.Timer(0.05, futures[0].set_result, ["first"]).start()
            yield number, future

    with closing(in_order(submitted(), 4)) as results:
        assert next(results) == (0, futures[0])
    assert drawn == [0, 1, 2, 3]
    assert [future.cancelled() for future in futures[:5]] == [False, True, True, True, False]
    assert [key for key, _ in in_order(((n, finished(n)) for n in range(9)), 4)] == list(range(9))
