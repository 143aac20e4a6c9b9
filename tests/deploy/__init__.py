"""Checks that need more than `make test` may ask for: root, a mirror, or an emulator."""
