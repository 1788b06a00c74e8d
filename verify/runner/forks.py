"""Workers that start as copies of this process, so that SymPy is imported once and not once for each.

A copy orders its sets as this process does, and a search must take the same way in every run. So only a process whose
hashes are fixed makes copies. Windows has no fork, and on macOS the system's libraries do not survive one.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO

from verify.runner.restart import has_worker_settings


def may_fork() -> bool:
    """A copy made for another thread could inherit a lock that the main one holds."""
    return sys.platform == "linux" and has_worker_settings() and threading.current_thread() is threading.main_thread()


class Fork:
    """As much of `subprocess.Popen` as a worker needs. The copy runs ``main`` with pipes for input and output.

    Make it in a thread of its own, so that the copy starts from an empty stack.
    """

    def __init__(self, main: Callable[[], object]) -> None:
        (its_input, requests), (replies, its_output) = os.pipe(), os.pipe()
        self.stdin: IO[bytes] = os.fdopen(requests, "wb", buffering=0)
        self.stdout: IO[bytes] = os.fdopen(replies, "rb", buffering=0)
        self._status: int | None = None
        self._waiting = threading.Lock()
        # Ctrl-C reaches the whole process group, but it is for the parent's main thread to act on.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self.pid = os.fork()
            if not self.pid:
                self._become(main, its_input, its_output)
        finally:
            os.close(its_input)
            os.close(its_output)

    def _become(self, main: Callable[[], object], its_input: int, its_output: int) -> None:
        try:
            # A collection would write to every object, and so copy all the memory that is shared.
            gc.freeze()
            self.stdin.close()
            self.stdout.close()
            for target, source in enumerate((its_input, its_output, os.open(os.devnull, os.O_WRONLY))):
                os.dup2(source, target)
            sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
            main()
        finally:
            os._exit(1)

    def poll(self) -> int | None:
        with self._waiting:
            if self._status is None:
                try:
                    ended, status = os.waitpid(self.pid, os.WNOHANG)
                except ChildProcessError:  # whoever started us has children reaped at once
                    ended, status = self.pid, 0
                self._status = os.waitstatus_to_exitcode(status) if ended else None
            return self._status

    def wait(self, timeout: float | None = None) -> int | None:
        began = time.monotonic()
        while self.poll() is None and (timeout is None or time.monotonic() - began < timeout):
            time.sleep(0.002)
        return self._status

    def kill(self) -> None:
        with self._waiting, suppress(ProcessLookupError):
            if self._status is None:
                os.kill(self.pid, signal.SIGKILL)
