"""`python -m qtoolkit` is the `qtoolkit` command."""

from qtoolkit.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
