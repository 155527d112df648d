"""The Rig screen: a module a step of the set-up, and the camera picture."""
