"""What all tables of the rig file have in common."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field


class RigTable(BaseModel):
    """A misspelt key is an error: ignoring `max_stroke` would leave a limit unset."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]


class SerialTable(RigTable):
    port: Annotated[str, Field(min_length=1)]
    """A device path, or any pyserial URL."""
    baud: Annotated[int, Field(gt=0)] = 115200
