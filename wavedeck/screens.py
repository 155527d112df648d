"""`wavedeck` with no command: opens the screens."""

from typing import Annotated

import typer

from wavedeck.options import RigOption


def command(
    context: typer.Context,
    rig: RigOption = None,
    slow_link: Annotated[
        bool, typer.Option("--slow-link", help="Redraw less, for a slow SSH line.")
    ] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Wave tanks, buoys and sites from a terminal.

    With no command, opens the screens; with no rig file, on a simulated tank.
    """
    if version:
        from sessions.version import software_version

        print(f"wavedeck {software_version()}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        from tui.launch import open_screens

        open_screens(rig, slow_link=slow_link)
    elif rig is not None:
        # Ignoring it would run the command on the simulator while the user watches a real tank.
        name = context.invoked_subcommand
        raise typer.BadParameter(f"put it after the command: wavedeck {name} --rig {rig}")
