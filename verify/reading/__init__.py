"""Reads paper files."""

from verify.reading.decoding import decode, read_bytes
from verify.reading.loading import bundled, load, loads

__all__ = ["bundled", "decode", "load", "loads", "read_bytes"]
