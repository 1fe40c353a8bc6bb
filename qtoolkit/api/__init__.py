"""The functions of the `qtoolkit` namespace, which join the runner, the store and reports."""
