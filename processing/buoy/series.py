"""A deployment's sea states as a CSV that the site reader takes."""

from collections.abc import Sequence

from processing.buoy.analysis import BuoyAnalysis
from processing.buoy.state import SeaState
from processing.errors import InputError

_COLUMNS = {"hs_m": "hm0_m", "te_s": "te_s", "tp_s": "tp_s", "tz_s": "tz_s"}


def series_csv(analysis: BuoyAnalysis) -> str:
    """Of the buoy that the overall figures are of."""
    states = [state for state in analysis.series if state.buoy == analysis.sea.buoy]
    if not any(state.verdict == "waves" for state in states):
        raise InputError(f"There is no sea state to export: the result is '{analysis.verdict}'.")
    if not all(state.start_utc for state in states):
        raise InputError(
            "The log has no dates, and a series needs them. Give the time of its first row with "
            "--start, such as --start 2025-06-01T14:30Z."
        )
    waves = [state for state in states if state.verdict == "waves"]
    header = ",".join(["time", *_COLUMNS, "minutes", "note"])
    return "\n".join([header, *sorted(_row(state, waves) for state in states)]) + "\n"


def _row(state: SeaState, waves: Sequence[SeaState]) -> str:
    """A calm has no period, but readers drop a row without one, which would raise their mean."""
    values: list[float | None] = [None] * len(_COLUMNS)
    note = str(state.verdict)
    if state.verdict == "waves":
        values, note = [getattr(state, key) for key in _COLUMNS.values()], ""
    elif state.verdict == "no waves":
        near = min(waves, key=lambda other: abs(other.from_s - state.from_s))
        values, note = [0.0, near.te_s, near.tp_s, near.tz_s], "calm: periods of the nearest waves"
    cells = ("" if value is None else f"{value:.3f}" for value in values)
    time = f"{state.start_utc:%Y-%m-%dT%H:%M:%SZ}"
    return ",".join([time, *cells, f"{state.used_s / 60:.1f}", note])
