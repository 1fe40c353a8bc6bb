"""The simulators behind the local backends."""
