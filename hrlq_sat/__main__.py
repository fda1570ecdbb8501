"""`python -m hrlq_sat` is the `hrlq-sat` command."""

from hrlq_sat.cli import main

if __name__ == "__main__":
    main(prog_name="hrlq-sat")
