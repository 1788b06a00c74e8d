"""A batch's progress, on standard error and only if that is a terminal."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console
from rich.table import Column

from verify.cli.console import harmless


class Progress:
    def __init__(self, papers: int) -> None:
        console = Console(stderr=True)
        self._bar = progress.Progress(
            progress.SpinnerColumn("line"),
            progress.BarColumn(bar_width=20),
            progress.TextColumn("{task.completed}/{task.total} papers"),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, max_width=36)),
            console=console,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            disable=not (sys.stderr and sys.stderr.isatty() and console.is_interactive),
        )
        self._task = self._bar.add_task("", total=papers)

    def __enter__(self) -> Progress:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def _stop(self) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def describe(self, step: str) -> None:
        self._bar.update(self._task, description=harmless(step))

    @contextmanager
    def advancing(self) -> Iterator[None]:
        """Counts one paper as done, and clears the line meanwhile so that its results can be printed."""
        self._stop()
        yield
        self._bar.update(self._task, advance=1, description="")
        self._bar.start()
