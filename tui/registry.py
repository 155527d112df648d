"""The numbered screens. A number is fixed for good."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tab:
    key: str
    title: str
    screen: str
    """As `module:Class`. It is imported when first shown."""
    purpose: str
    actions: tuple[tuple[str, str], ...] = ()
    """Labels and actions that the command palette also offers from the other screens."""


_TANK = (
    ("Ramp down", "ramp_down"),
    ("Record, or end recording", "record"),
    ("Note", "note"),
    ("Test plan", "plan"),
)

TABS = (
    Tab("1", "Tank", "tui.screens.tank.screen:TankScreen", "Make waves, watch and record", _TANK),
    Tab("2", "Turbine", "tui.screens.turbine.screen:TurbineScreen", "Load steps and efficiency"),
    Tab("3", "Buoy", "tui.screens.buoy.screen:BuoyScreen", "Deployments, logs and surveys"),
    Tab("4", "Site", "tui.screens.site.screen:SiteScreen", "Resource, energy and cost of a coast"),
    Tab("5", "Sessions", "tui.screens.sessions.screen:SessionsScreen", "Open and replay records"),
    Tab("6", "Rig", "tui.screens.rig.screen:RigScreen", "Set up ports, camera and gauges"),
)
