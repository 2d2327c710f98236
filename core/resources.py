"""Where the bundled files are."""

from pathlib import Path

RESOURCES = Path(__file__).resolve().parents[1] / "resources"
PRESETS = RESOURCES / "presets"
DEMO = RESOURCES / "demo"
ICONS = RESOURCES / "icons"

CLASS_SCHEMES = ("ukceh", "corine", "corine_grid", "worldcover", "poll4pop")
HEDGE_CODE = 1001
"""Hedges in every bundled class scheme."""
