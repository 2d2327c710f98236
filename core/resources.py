"""Where the bundled files are."""

from pathlib import Path

RESOURCES = Path(__file__).resolve().parents[1] / "resources"
PRESETS = RESOURCES / "presets"
DEMO = RESOURCES / "demo"
ICONS = RESOURCES / "icons"

CLASS_SCHEMES = ("ukceh", "corine", "corine_grid", "worldcover", "poll4pop", "ukceh_aggregate", "nlcd")
SCHEME_TITLES = (
    "UKCEH Land Cover Map, 21 classes",
    "CORINE, codes 111 to 523",
    "CORINE, grid codes 1 to 44",
    "ESA WorldCover",
    "poll4pop",
    "UKCEH Land Cover Map, 10 aggregate classes",
    "NLCD, of the United States",
)
HEDGE_CODE = 1001
"""Hedges in every bundled class scheme."""
