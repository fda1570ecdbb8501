"""Argument parsing and printing."""

import gc
import os

from hrlq_sat.cli.group import main

__all__ = ["main", "run"]


def run() -> None:
    """`main` as a whole process, with the settings that only its owner may change."""
    # Instances are millions of objects without cycles, which the collector would keep rescanning.
    gc.set_threshold(200_000, 50)
    # Nothing here uses BLAS, whose idle threads would spin on the cores that the search needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        main(prog_name="hrlq-sat")
    finally:
        gc.freeze()
