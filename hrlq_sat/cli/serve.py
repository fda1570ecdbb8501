"""`hrlq-sat serve`."""

import click


@click.command("serve")
@click.argument("folder", default=".", type=click.Path(file_okay=False))
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    default=0,
    help="By default, or with 0, any free one.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(folder: str, port: int, no_browser: bool) -> None:
    """Make an allocation in the browser. FOLDER holds the tables, allocation.toml and results."""
    import threading
    import webbrowser

    from hrlq_sat.web.server import listening

    with listening(folder, port) as (address, run):
        click.echo(f"Ctrl-C here ends it, and loses nothing. The page is at {address}")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        run()
