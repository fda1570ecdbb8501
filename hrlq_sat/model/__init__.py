"""The definitions, plainly written."""
