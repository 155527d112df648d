"""`wavedeck cost`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from processing.constants import SEA_DENSITY
from processing.display import TextTable
from processing.formats.options import TableOptions
from wavedeck import device_options as own
from wavedeck import site_options as shared
from wavedeck.options import JsonFlag, number_list
from wavedeck.output import print_result, progress
from wavedeck.table_options import with_table_options

if TYPE_CHECKING:
    from processing.economics.appraisal import Appraisal

app = typer.Typer(
    help="Price a device, or a line of them: LCOE, NPV, IRR and payback.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

YearsFlag = Annotated[bool, typer.Option("--years", help="Add the cost and NPV of every year.")]


class Kind(StrEnum):
    mass = "mass"
    line = "line"


@app.command()
def example(
    path: Annotated[Path, typer.Argument(help="Ending in .toml.")] = Path("costs.toml"),
    kind: Annotated[
        Kind, typer.Option(help="Priced by its mass, or a line at a price for each device.")
    ] = Kind.mass,
    force: own.ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a commented cost file to start from."""
    from processing.formats.cost_text import EXAMPLE_COSTS
    from sessions.scaling.saving import save_text

    save_text(path, EXAMPLE_COSTS[kind], replace=force)
    rows = (("Written", str(path)), ("Next", f"put in your own figures, then give --costs {path}"))
    print_result({"path": path}, [TextTable("", (), rows)], as_json=as_json)


@app.command("device")
@with_table_options
def one_site(
    table_options: TableOptions,
    device: own.DeviceOption,
    costs: own.CostsOption,
    files: own.SiteFiles = None,
    at: shared.AtOption = None,
    scale: shared.ScaleOption = 1.0,
    count: Annotated[int, typer.Option(metavar="N", help="How many devices.")] = 1,
    years: YearsFlag = False,
    plots: own.PlotsFlag = True,
    depth: shared.DepthOption = None,
    te_ratio: shared.TeRatioOption = None,
    density: shared.DensityOption = SEA_DENSITY,
    interpolate: shared.InterpolateFlag = False,
    downtime: shared.DowntimeOption = 0.0,
    transmission_loss: shared.TransmissionOption = 0.0,
    other_loss: shared.OtherLossOption = 0.0,
    period: shared.PeriodOption = None,
    device_unit: shared.DeviceUnitOption = None,
    device_period: shared.DevicePeriodOption = None,
    device_sheet: shared.DeviceSheetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Price a device at a site."""
    from processing.formats.cost_file import read_costs
    from sessions.scaling.pricing import price_device

    converter = own.read_device(device, device_unit, device_period, interpolate, device_sheet)
    result = price_device(
        own.read_site(files, at, te_ratio, period, table_options),
        converter,
        read_costs(costs),
        scale=scale,
        count=count,
        depth_m=depth,
        density=density,
        losses=own.losses(downtime, transmission_loss, other_loss),
    )
    _print(result, years, plots, as_json)


@app.command()
@with_table_options
def line(
    table_options: TableOptions,
    device: own.DeviceOption,
    costs: own.CostsOption,
    lengths: Annotated[
        str, typer.Option(metavar="KM1,KM2,…", help="A segment for each site; files before --at.")
    ],
    sites: shared.SitesArgument = None,
    at: shared.PlacesOption = None,
    spacing: Annotated[
        float | None,
        typer.Option(metavar="M", help="From centre to centre. By default, the device's width."),
    ] = None,
    scale: shared.ScaleOption = 1.0,
    years: YearsFlag = False,
    plots: own.PlotsFlag = True,
    depth: shared.DepthOption = None,
    te_ratio: shared.TeRatioOption = None,
    density: shared.DensityOption = SEA_DENSITY,
    interpolate: shared.InterpolateFlag = False,
    downtime: shared.DowntimeOption = 0.0,
    transmission_loss: shared.TransmissionOption = 0.0,
    other_loss: shared.OtherLossOption = 0.0,
    period: shared.PeriodOption = None,
    device_unit: shared.DeviceUnitOption = None,
    device_period: shared.DevicePeriodOption = None,
    device_sheet: shared.DeviceSheetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Price a line of devices, with a segment at each site."""
    from processing.formats.cost_file import read_costs
    from sessions.scaling.pricing import price_line
    from sessions.sites import load_sites

    converter = own.read_device(device, device_unit, device_period, interpolate, device_sheet)
    lengths_km, priced = number_list(lengths, "--lengths"), read_costs(costs)
    with progress("Reading") as report:
        names = shared.site_names(sites, at)
        loaded = load_sites(
            names, te_ratio=te_ratio, period=period, options=table_options, report=report
        )
    result = price_line(
        loaded,
        lengths_km,
        converter,
        priced,
        scale=scale,
        spacing_m=spacing,
        depth_m=depth,
        density=density,
        losses=own.losses(downtime, transmission_loss, other_loss),
    )
    _print(result, years, plots, as_json)


def _print(result: "Appraisal", years: bool, plots: bool, as_json: bool) -> None:
    from processing.economics.tables import appraisal_figures, appraisal_tables

    if plots and not as_json and (figures := appraisal_figures(result)):
        from wavedeck.plots import print_figures

        print_figures(figures)
        print()
    print_result(result, appraisal_tables(result, years=years), as_json=as_json)
