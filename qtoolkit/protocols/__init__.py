"""The protocols. Each line here puts an experiment in the catalogue."""

from qtoolkit.protocols.teleportation import Teleportation as Teleportation
