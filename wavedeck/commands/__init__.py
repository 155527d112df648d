"""A module a command. Each offers `command`, or a Typer `app` of subcommands."""
