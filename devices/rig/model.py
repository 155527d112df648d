"""The whole rig: the tank, and the devices around it.

A new table is a module beside this one and a field of `Rig`. Loading, saving, error messages
and the checks of ports and positions find it from there.
"""

from collections.abc import Callable
from typing import Self

from pydantic import model_validator

from devices.rig.camera import CameraConfig, GaugeConfig
from devices.rig.generator import GeneratorConfig
from devices.rig.table import KeyProblem, Place, Positive, RigTable, place_name
from devices.rig.turbine import TurbineConfig
from processing.constants import TANK_DENSITY


class TankConfig(RigTable):
    depth_m: Positive
    width_m: Positive | None = None
    length_m: Positive | None = None
    density_kg_per_m3: Positive = TANK_DENSITY
    simulated: bool = False
    """Marks the data as simulated, and changes nothing else."""


class Rig(RigTable):
    """Fields are named as the file's tables are, so `model_dump` gives the file's content."""

    tank: TankConfig
    generator: GeneratorConfig | None = None
    camera: CameraConfig | None = None
    gauge: tuple[GaugeConfig, ...] = ()
    turbine: TurbineConfig | None = None

    def ports(self) -> dict[Place, str]:
        """Every serial port in use, by the place of its table."""
        return {place: port for place, table in self.tables() if (port := vars(table).get("port"))}

    def check_ports_differ(self, identity: Callable[[str], str] = str) -> None:
        """Raise KeyProblem if two tables name ports of the same `identity`."""
        users: dict[str, Place] = {}
        for place, port in self.ports().items():
            first = users.setdefault(identity(port), place)
            if first != place and not port.startswith("loop://"):
                raise KeyProblem(
                    (*place, "port"),
                    f"{port} is the port of [{place_name(first)}] too, and two readers would "
                    "corrupt each other. Give each device its own; `wavedeck doctor` lists them.",
                )

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        self._check_positions()
        self._check_gauge_names()
        self.check_ports_differ()
        return self

    def _check_positions(self) -> None:
        length_m = self.tank.length_m
        for place, table in self.tables():
            x_m = vars(table).get("x_m")
            if length_m is not None and x_m is not None and x_m > length_m:
                raise KeyProblem(
                    (*place, "x_m"),
                    f"{x_m:g} m is beyond the end of the {length_m:g} m tank. "
                    "Measure in metres from the paddle, or mend the tank's length_m.",
                )

    def _check_gauge_names(self) -> None:
        names = [gauge.name.casefold() for gauge in self.gauge]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise KeyProblem(
                    ("gauge", index, "name"),
                    f'another gauge has the name "{self.gauge[index].name}" too. Rename one.',
                )
