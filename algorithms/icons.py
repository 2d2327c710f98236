"""Each tool's icon."""

from ..core.resources import ICONS


def icon_path(name: str) -> str:
    own = ICONS / f"{name}.svg"
    return str(own if own.exists() else ICONS.parent / "faunascape.svg")
