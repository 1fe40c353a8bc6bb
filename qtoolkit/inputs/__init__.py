"""The files and text that users bring."""
