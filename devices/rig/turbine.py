"""The rig file's `[turbine]` table, and those of its two instruments."""

from typing import Literal

from devices.rig.table import NotNegative, Positive, RigTable, SerialTable


class ForceConfig(SerialTable):
    """The gauge that the brake's arm presses on."""

    driver: Literal["mark10", "openscale", "mt-sics", "lines"]
    unit: str | None = None
    """The unit of readings that name none."""


class SpeedConfig(SerialTable):
    """The shaft's tachometer."""

    driver: Literal["lines"]
    unit: Literal["rpm", "rps", "rad/s"]


class TurbineConfig(RigTable):
    x_m: NotNegative | None = None
    """From the paddle."""
    width_m: Positive | None = None
    arm_m: Positive | None = None
    """From the shaft's axis to where the brake presses on the force gauge."""
    force: ForceConfig | None = None
    speed: SpeedConfig | None = None
