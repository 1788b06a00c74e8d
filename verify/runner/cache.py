"""Keeps finished results, by their input and by the code that made them. Losing it costs only time."""

from __future__ import annotations

import gzip
import hashlib
import json
import os
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from verify.errors import InputError
from verify.runner.atomic_files import sweep, write_files

MOST_BYTES = 500_000_000
_TRIM_SECONDS = 600
_SUFFIX = ".result.gz"
_ROOT = Path(__file__).resolve().parents[2]
_LIBRARIES = ("sympy", "python_flint", "mpmath", "numpy", "highspy", "lark", "latex2mathml", "matplotlib", "pypdfium2")


def default_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("EPIERRATA_CACHE") or user_cache_path("epierrata", appauthor=False))


def code_version(root: Path = _ROOT) -> str:
    """A digest of every file of the three packages, and of the versions of Python and the libraries."""
    digest = hashlib.sha256(repr((sys.version, _installed())).encode())
    for package in ("symbolic", "numeric", "verify"):
        for folder, inner, files in os.walk(root / package):
            inner[:] = sorted(set(inner) - {"__pycache__"})
            place = os.path.relpath(folder, root)
            for name in sorted(files):
                with suppress(OSError), open(os.path.join(folder, name), "rb", buffering=0) as file:
                    content = file.read()
                    digest.update(repr((place, name, len(content))).encode() + content)
    return digest.hexdigest()


def _installed() -> list[str]:
    """Such as ``sympy-1.14.0.dist-info``. To import `importlib.metadata` takes longer than all of the digest."""
    found: list[str] = []
    for folder in sys.path:
        with suppress(OSError):
            names = sorted(os.listdir(folder or "."))
            found += (name for name in names if name.endswith("-info") and name.lower().startswith(_LIBRARIES))
    return found


class Cache:
    """Entries are JSON, so that one can never run code. One that is damaged counts as missing."""

    def __init__(self, folder: Path, version: str) -> None:
        # A worker may have been started in another folder.
        self._folder, self._version = folder.absolute(), version

    def _path(self, key: object) -> Path:
        return self._folder / (hashlib.sha256(json.dumps([self._version, key]).encode()).hexdigest() + _SUFFIX)

    def get(self, key: object) -> Any:
        try:
            value = json.loads(gzip.decompress(self._path(key).read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        with suppress(OSError):
            os.utime(self._path(key))
        return value

    def put(self, key: object, value: object) -> None:
        text = json.dumps(value, separators=(",", ":"), check_circular=False)
        with suppress(InputError):
            write_files({self._path(key): gzip.compress(text.encode(), 1)})

    def trim_if_due(self) -> None:
        """Listing a full cache takes longer than checking an edit."""
        stamp = self._folder / "trimmed"
        with suppress(OSError):
            if not (stamp.exists() and 0 <= time.time() - stamp.stat().st_mtime < _TRIM_SECONDS):
                stamp.touch()
                self.trim()

    def trim(self, most_bytes: int = MOST_BYTES) -> None:
        """Drops the entries that were used longest ago."""
        sweep(self._folder)
        with suppress(OSError):
            entries = [(path.stat(), path) for path in self._folder.glob(f"*{_SUFFIX}")]
            for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                most_bytes -= status.st_size
                if most_bytes < 0:
                    path.unlink()
