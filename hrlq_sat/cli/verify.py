"""`hrlq-sat verify`."""

import click

from hrlq_sat.certificates.checker import verify
from hrlq_sat.cli.inputs import instance_input
from hrlq_sat.cli.output import Exit, finish, json_option, print_json, printable
from hrlq_sat.model.instance import Instance


@click.command("verify")
@click.option(
    "--export",
    metavar="FOLDER",
    help="First write each DRAT proof as a .cnf and .drat pair, for an outside checker.",
)
@click.option(
    "--checker",
    metavar="PATH",
    help="Also run hrlq-verified, the checker that Coq has proved. A disagreement is status 70.",
)
@json_option
@instance_input("certificate")
def command(
    instance: Instance, certificate: str, export: str | None, checker: str | None, as_json: bool
) -> None:
    """Check a certificate against the instance, without trusting any solver."""
    verdict = verify(instance, certificate, export=export, checker=checker)
    if as_json:
        print_json(verdict.to_dict())
    else:
        word, colour = ("Valid", "green") if verdict.valid else ("Invalid", "red")
        click.echo(f"{click.style(word, fg=colour, bold=True)}. {printable(verdict.reason)}")
        if checker is not None:
            click.echo("The verified checker agrees.")
    finish(Exit.OK if verdict.valid else Exit.NO)
