"""`hrlq-sat convert`."""

import os
from functools import partial

import click

from hrlq_sat.cli import options
from hrlq_sat.cli.inputs import instance_input
from hrlq_sat.cli.invocation import current
from hrlq_sat.cli.publishing import write_all
from hrlq_sat.formats.options import FORMATS, FileFormat
from hrlq_sat.model.instance import Instance


@click.command("convert")
@instance_input()
@options.language_option
@options.save_settings_option
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    default="-",
    help="Where to write: .json, .txt (@PartitionA), .csv, .tsv, .xlsx or .ods. "
    "By default, JSON on standard output.",
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(FORMATS),
    help="The format to write, whatever the extension.",
)
@click.option("--renumber", is_flag=True, help="Name each side 1, 2, 3... in its order.")
def command(
    instance: Instance,
    output: str,
    format_name: FileFormat | None,
    renumber: bool,
    language: str,
    save_settings: str | None,
) -> None:
    """Write an instance in another format, unless that would lose something."""
    from hrlq_sat.formats.files import save
    from hrlq_sat.formats.renumbering import renumbered

    invocation = current()
    options.check_language(language)
    # An instance may be rewritten in place, but not one that settings would then edit again.
    in_place = () if save_settings or invocation.settings_file else invocation.files
    is_guarded = output != "-" and os.path.realpath(output) not in map(os.path.realpath, in_place)
    options.check_outputs(
        {"--output": output if is_guarded else None, "--save-settings": save_settings}
    )
    writers = [partial(save, renumbered(instance) if renumber else instance, output, format_name)]
    write_all([*writers, partial(invocation.save, save_settings)] if save_settings else writers)
