"""Starts the command again with a worker's settings, so that its workers can be forks of it.

Whatever is imported before the restart is imported twice, so this module imports next to nothing.
"""

import os
import sys

from verify.runner import WORKER_SETTINGS

_RESTARTED = "EPIERRATA_RESTARTED"
_PROGRAMS = (["-m", "verify"], ["verify"], ["epierrata"])


def restart_for(command: str) -> None:
    """Replaces a command that audits by itself with the settings, which Python reads only as it starts.

    It does nothing where the command runs inside another program.
    """
    if command not in ("check", "report") or sys.platform != "linux" or has_worker_settings():
        return
    given = sys.orig_argv[1:]
    program = [os.path.basename(os.path.normpath(word)) for word in given[: len(given) - len(sys.argv) + 1]]
    if program in _PROGRAMS and not is_restarted():
        environment = os.environ | WORKER_SETTINGS | {_RESTARTED: str(os.getpid())}
        try:
            os.execve(sys.executable, [sys.executable, *given], environment)
        except (OSError, ValueError):
            return


def is_restarted() -> bool:
    return os.environ.get(_RESTARTED) == str(os.getpid())


def has_worker_settings() -> bool:
    is_set = all(os.environ.get(name) == value for name, value in WORKER_SETTINGS.items())
    return is_set and not sys.flags.hash_randomization
