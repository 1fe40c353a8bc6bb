"""Teleportation, dense coding, Bell tests, games and key distribution."""
