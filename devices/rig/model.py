"""The whole rig: the tank, and the devices around it."""

from devices.rig.camera import CameraConfig, GaugeConfig
from devices.rig.generator import GeneratorConfig
from devices.rig.table import Positive, RigTable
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
