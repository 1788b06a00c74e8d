"""Runs calls in another process, which can be stopped whatever it is doing.

`multiprocessing` would import the user's script again in the child, which breaks a script with no ``__main__`` guard,
and it may not be used inside the daemon processes of a pool or a Dask cluster. So this starts a plain interpreter,
or in the command line on Linux a fork.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from verify.runner import MEMORY, WORKER_SETTINGS
from verify.runner.forks import Fork, may_fork
from verify.runner.frames import receive, send
from verify.runner.worker_process import STARTED, load, serve
from verify.steps import StepError, run_here

T = TypeVar("T")

_START_SECONDS = 120
_LONGEST_CLOCK = 10**6
_BIRTH = threading.Lock()
"""A fork must not inherit the pipes that are being handed to another worker."""
# Ctrl-C reaches the whole process group, but it is for the parent to act on.
_BOOT = """
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[2:]
from verify.runner.worker_process import serve
serve(sys.argv[1])
"""


_Child = subprocess.Popen[bytes] | Fork


def _serve_as_fork() -> None:
    _BIRTH.release()
    serve("")


def _interpreter(preload: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, preload, *(os.path.abspath(entry) for entry in sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        env=os.environ | WORKER_SETTINGS,
    )


def _resident_bytes(pid: int) -> int:
    """0 for a process that has ended. Linux says so in a file, which is much quicker to read than psutil to import."""
    if sys.platform == "linux":
        with suppress(OSError), open(f"/proc/{pid}/statm", "rb") as pages:
            return int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    import psutil

    try:
        return psutil.Process(pid).memory_info().rss
    except psutil.Error:
        return 0


class _Process:
    """One life of a worker."""

    def __init__(self, preload: str) -> None:
        self.replies: SimpleQueue[bytes | None] = SimpleQueue()
        self.worked = 0.0
        """Seconds of CPU time in its calls. A busy machine must not make it look older."""
        self.function: object = None
        """That of the last call, which the process still has."""
        self.is_fork, self.preload = may_fork(), preload
        if self.is_fork:
            load(preload)
        self.modules = frozenset(sys.modules if self.is_fork else ())
        born: SimpleQueue[_Child | OSError] = SimpleQueue()
        # Linux kills the child when the thread that started it ends, so a thread that lasts as long starts it.
        threading.Thread(target=self._attend, args=(born,), daemon=True).start()
        if isinstance(child := born.get(), OSError):
            raise StepError(f"a worker process could not be started ({child.strerror})", internal=True)
        self.child = child
        self.pid = child.pid
        """Of the interpreter, once it has said. On Windows the child may be only a virtual environment's launcher."""

    def _attend(self, born: SimpleQueue[_Child | OSError]) -> None:
        try:
            with _BIRTH:
                child = Fork(_serve_as_fork) if self.is_fork else _interpreter(self.preload)
        except OSError as error:
            born.put(error)
            return
        born.put(child)
        assert child.stdout
        with child.stdout:
            while (reply := receive(child.stdout)) is not None:
                self.replies.put(reply)
        self.replies.put(None)

    def post(self, request: bytes) -> None:
        assert self.child.stdin
        # If the process has died, the missing reply says so.
        with suppress(OSError, ValueError):
            send(self.child.stdin, request)

    def reply(self, seconds: float | None, late: StepError) -> bytes:
        began = time.monotonic()
        while seconds is None or time.monotonic() - began < seconds:
            try:
                # Windows delivers Ctrl-C only between waits.
                reply = self.replies.get(timeout=min(seconds or 0.1, 0.1))
            except Empty:
                self._check_memory()
                continue
            if reply is None:
                raise StepError(f"the worker process ended ({self._ending()})", internal=True)
            return reply
        raise late

    def _check_memory(self) -> None:
        if _resident_bytes(self.pid) > MEMORY:
            raise StepError(f"the memory limit of {MEMORY / 1e9:g} GB ran out", internal=False, out_of_memory=True)

    def _ending(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(1)
        status = self.end()
        with suppress(ValueError):
            return signal.Signals(-status).name
        return f"exit status {status}"

    def end(self) -> int:
        assert self.child.stdin
        self.child.kill()
        self.child.stdin.close()
        return self.child.wait() or 0


class Worker:
    """A process that stays between calls, with its imports and caches, and is started again if a call takes it down."""

    def __init__(self, preload: str) -> None:
        """``preload`` names modules, with spaces between."""
        self._preload = preload
        self._process: _Process | None = None
        self._closed = False

    def will_need(self, preload: str) -> None:
        """Later lives import these first. A fork that lacks any ends now, so that the next one can inherit them."""
        if self._process and self._process.is_fork and not self._process.modules.issuperset(preload.split()):
            self._stop()
        self._preload = preload

    def start(self) -> _Process:
        """A new interpreter imports ``preload`` after this returns. A fork has it already."""
        if self._process and self._process.child.poll() is not None:
            self._stop()
        process = self._process = self._process or _Process(self._preload)
        if self._closed:
            self._stop()
        return process

    def call(self, seconds: float | None, function: Callable[..., T], /, *args: Any, **options: Any) -> T:
        """The function's result. Running out of time or memory, a crash and an exception all raise `StepError`."""
        seconds = None if seconds is None or seconds > _LONGEST_CLOCK else seconds
        process = self.start()
        news = None if function is process.function else function
        request = run_here("sending", pickle.dumps, (news, args, options, seconds))
        try:
            process.post(request)
            reply = process.reply(_START_SECONDS, StepError("the worker process did not start", internal=True))
            if reply.startswith(STARTED):
                process.function, process.pid = function, int(reply.removeprefix(STARTED))
                late = StepError(f"the time limit of {seconds or 0:g} s ran out", internal=False)
                reply = process.reply(seconds, late)
        except BaseException:
            self._stop()
            raise
        returned, result, process.worked = run_here("receiving", pickle.loads, reply)
        if not returned:
            raise StepError(result, internal=True)
        return result

    def collect_garbage(self) -> None:
        """Only of the youngest objects, so that the cost does not grow with the caches."""
        if self._process:
            with suppress(StepError):
                self.call(_START_SECONDS, gc.collect, 0)

    def retire_after(self, seconds: float) -> None:
        """Lets the process go if it has worked this long, so that its caches cannot grow over a batch."""
        if self._process and self._process.worked > seconds:
            self._stop()

    def close(self) -> None:
        """Ends the process for good. Another thread may call this to cut a call short."""
        self._closed = True
        self._stop()

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.end()
