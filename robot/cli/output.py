"""Prints JSON and other bytes for programs, whatever the screen's encoding is."""

import sys

import msgspec


def print_json(value: object) -> None:
    print_bytes(msgspec.json.format(msgspec.json.encode(value)) + b"\n")


def print_bytes(data: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
