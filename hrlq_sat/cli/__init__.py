"""Argument parsing and printing."""

from hrlq_sat.cli.group import main

__all__ = ["main"]
