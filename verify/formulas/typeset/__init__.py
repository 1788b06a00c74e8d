"""Formulas as people write them: LaTeX, or Unicode pasted from a PDF."""

from verify.formulas.typeset.naming import canonical_name
from verify.formulas.typeset.parsing import parse_typeset

__all__ = ["canonical_name", "parse_typeset"]
