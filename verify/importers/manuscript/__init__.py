"""Drafts a paper file from LaTeX, Markdown or text."""

from verify.importers.manuscript.drafting import draft_manuscript

__all__ = ["draft_manuscript"]
