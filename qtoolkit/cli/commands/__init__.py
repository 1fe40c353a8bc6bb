"""One module per command. Each defines `command`, and imports Qiskit only when it runs."""
