"""`hrlq-sat generate`."""

from typing import Any

import click


@click.command("generate", context_settings={"show_default": True})
@click.option("--residents", default=1000, metavar="N")
@click.option("--hospitals", default=100, metavar="N")
@click.option("--list-length", default=5, metavar="N", help="Hospitals on each resident's list.")
@click.option("--skew", default=0.5, help="The i-th hospital is listed with weight i^-skew.")
@click.option("--correlation", default=0.5, help="From 0 to 1: how far hospitals agree.")
@click.option("--ties", default=0.0, help="The chance that an entry ties with the one before.")
@click.option("--fill", default=0.8, help="The lower quotas' share of the residents.")
@click.option("--seats", default=1.25, help="The upper quotas' seats for each resident.")
@click.option(
    "--closures",
    default=0.0,
    help="The share of hospitals that may close. To open, one needs the share --fill of its seats.",
)
@click.option(
    "--marks", default=0, metavar="N", help="Round the hospitals' scores to N marks, which tie."
)
@click.option("--groups", default=0, metavar="N", help="Split the hospitals into N groups.")
@click.option("--group-capacity", default=0.9, help="A group's share of its hospitals' seats.")
@click.option("--teams", default=0.0, help="The share of residents in teams of two or three.")
@click.option("--apart", default=0, metavar="N", help="Keep two residents apart, N times.")
@click.option("--types", default=0, metavar="N", help="Share each hospital's quotas among N types.")
@click.option(
    "--type-slack", default=0.3, help="How far a type may exceed its even share of seats."
)
@click.option(
    "--periods", default=1, metavar="N", help="Repeat the market N times, with no hospital twice."
)
@click.option("--seed", default=0, metavar="N")
@click.option("-o", "--output", metavar="FILE", default="-", help="Where to write the instance.")
def command(output: str, **shape: Any) -> None:
    """Write a random market that is always feasible. The same options give the same market."""
    from hrlq_sat.algorithms.generation import generate
    from hrlq_sat.formats.files import save
    from hrlq_sat.support.files import check_writable

    check_writable(output)
    save(generate(**shape), output, "json" if output == "-" else None)
