"""`wavedeck analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from processing.formats.options import TableOptions
from wavedeck.options import JsonFlag, number_list
from wavedeck.output import print_result
from wavedeck.table_options import with_table_options


@with_table_options
def command(
    path: Annotated[Path, typer.Argument(help="A session folder, or a table of elevations.")],
    table_options: TableOptions,
    rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="For a table with no time column.")
    ] = None,
    depth: Annotated[float | None, typer.Option(metavar="M", help="The water's depth.")] = None,
    positions: Annotated[
        str | None,
        typer.Option(metavar="X1,X2,…", help="Each gauge's metres from the paddle."),
    ] = None,
    from_s: Annotated[
        float | None, typer.Option("--from", metavar="S", help="Start, on the record's clock.")
    ] = None,
    to_s: Annotated[float | None, typer.Option("--to", metavar="S", help="End.")] = None,
    rig: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Its calibration for a session, its tank for a table."),
    ] = None,
    density: Annotated[
        float | None, typer.Option(metavar="KG/M3", help="By default the rig's, or 1000.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Heights, periods, power and reflection of a record's steady part, or of a span."""
    from sessions.analysis import analysis_tables, analyze

    result = analyze(
        path,
        from_s=from_s,
        to_s=to_s,
        rig=rig,
        rate_hz=rate,
        depth_m=depth,
        positions_m=None if positions is None else number_list(positions, "--positions"),
        density=density,
        options=table_options,
    )
    print_result(result, analysis_tables(result), as_json=as_json)
