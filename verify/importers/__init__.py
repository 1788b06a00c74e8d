"""Drafts a paper file from a manuscript or an SBML model."""
