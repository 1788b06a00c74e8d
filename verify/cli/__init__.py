"""The ``epierrata`` command.

Each command is the ``command`` of a module here, which is imported only when it is run. A command prints with
`verify.cli.console`, and may raise any `EpierrataError`: that is shown without a traceback, with exit status 2.
"""

from __future__ import annotations

import atexit
import gc
import keyword
import os
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from verify.cli.console import BAD_INPUT, INTERRUPTED, complain, prepare_streams
from verify.errors import EpierrataError
from verify.runner import ONE_THREAD
from verify.runner.restart import restart_for

COMMANDS = {
    "check": "Check a manuscript or a paper file, and print its errata.",
    "report": "Write reports in HTML, Markdown and LaTeX.",
    "derive": "Print a model's equilibria, R0 and stability, from its equations.",
    "explore": "Open a Python shell with a model and its symbols loaded.",
    "simulate": "Integrate a scenario, and write a table or a plot.",
    "import": "Draft a paper file from a manuscript or an SBML model.",
    "new": "Write a commented paper file to start from.",
    "show": "Print a paper as it was understood, to proofread.",
    "schema": "Print the JSON Schema of paper files, for editors.",
}


class _Commands(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return import_module(f"verify.cli.{name}{'_' * keyword.iskeyword(name)}").command

    def resolve_command(self, context: click.Context, arguments: list[str]) -> Any:
        if not context.resilient_parsing:
            restart_for(arguments[0])
        return super().resolve_command(context, arguments)

    def format_commands(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, context: click.Context) -> Any:
        prepare_streams()
        # The count is read once, when NumPy is first imported.
        for name, count in ONE_THREAD.items():
            os.environ.setdefault(name, count)
        # Importing SymPy makes many objects and little garbage.
        gc.set_threshold(1_000_000)
        # A last collection of all of SymPy's objects would only delay the exit.
        atexit.register(gc.freeze)
        try:
            return super().invoke(context)
        except EpierrataError as error:
            complain(str(error))
            context.exit(BAD_INPUT)
        except KeyboardInterrupt:
            complain("Interrupted.")
            context.exit(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="epierrata", prog_name="epierrata")
def main() -> None:
    """Check the algebra of epidemic-model papers, and write their errata.

    Start with `epierrata check paper.tex`.

    A FILE is a manuscript (LaTeX or an archive of it, PDF, Word, Markdown, a notebook or JATS), a paper file in TOML,
    an SBML model, or the id of a bundled paper such as seit.
    """


def with_default_command(arguments: Sequence[str]) -> list[str]:
    """The arguments, led by ``report`` unless they name a command or ask about the program."""
    named = arguments and arguments[0] in (*COMMANDS, "-h", "--help", "--version")
    return list(arguments) if named else ["report", *arguments]
