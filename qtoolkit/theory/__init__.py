"""States, measurements, entanglement, and circuit traces and comparison."""
