"""``epierrata check``."""

from __future__ import annotations

import json

import click

from verify.cli.console import BAD_INPUT, REFUTED, complain, say
from verify.errors import InputError


@click.command("check")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(files: tuple[str, ...], as_json: bool) -> None:
    """Print each claim's verdict, and the errata.

    The exit status is 0 if nothing is refuted, 1 if something is, and 2 on bad input.
    """
    import verify
    from verify.report.as_json import document, paper_json
    from verify.report.terminal import terminal_view

    status, papers = 0, []
    for file in files:
        try:
            audit = verify.check(verify.load(file))
        except InputError as error:
            complain(str(error))
            status = BAD_INPUT
            continue
        status = max(status, REFUTED if audit.refuted else 0)
        papers.append(paper_json(audit))
        if not as_json:
            say(terminal_view(papers[-1]))
    if as_json:
        say(json.dumps(document(papers), indent=2))
    raise SystemExit(status)
