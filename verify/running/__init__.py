"""Runs audits: under a clock, many at once, and only where something has changed."""
