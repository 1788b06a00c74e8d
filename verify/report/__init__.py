"""Renders an audit."""
