"""Test plans on screen: a dialog that any numbered screen may open."""
