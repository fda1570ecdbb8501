"""`python -m hrlq_sat` is the `hrlq-sat` command."""

from hrlq_sat.cli import run

if __name__ == "__main__":
    run()
