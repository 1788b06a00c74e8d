"""Reads paper files, and writes them back."""

from verify.reading.decoding import decode, read_bytes
from verify.reading.loading import bundled, load, loads
from verify.reading.schema import json_schema
from verify.reading.showing import show
from verify.reading.starting import starter

__all__ = ["bundled", "decode", "json_schema", "load", "loads", "read_bytes", "show", "starter"]
