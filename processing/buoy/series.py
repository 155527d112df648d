"""A deployment's sea states as a CSV that the site reader takes."""

from processing.buoy.analysis import BuoyAnalysis
from processing.buoy.state import SeaState
from processing.errors import InputError

_COLUMNS = {"hs_m": "hm0_m", "te_s": "te_s", "tp_s": "tp_s", "tz_s": "tz_s"}


def series_csv(analysis: BuoyAnalysis) -> str:
    """Of the buoy that the overall figures are of. A state with no sound height has empty cells."""
    states = [state for state in analysis.series if state.buoy == analysis.sea.buoy]
    if not any(state.verdict == "waves" for state in states):
        raise InputError(f"There is no sea state to export: the result is '{analysis.verdict}'.")
    if not all(state.start_utc for state in states):
        raise InputError(
            "The log has no dates, and a series needs them. Give the time of its first row with "
            "--start, such as --start 2025-06-01T14:30Z."
        )
    header = ",".join(["time", *_COLUMNS, "minutes"])
    return "\n".join([header, *sorted(map(_row, states))]) + "\n"


def _row(state: SeaState) -> str:
    values = (
        getattr(state, key) if state.verdict == "waves" else None for key in _COLUMNS.values()
    )
    cells = ("" if value is None else f"{value:.3f}" for value in values)
    return ",".join([f"{state.start_utc:%Y-%m-%dT%H:%M:%SZ}", *cells, f"{state.used_s / 60:.1f}"])
