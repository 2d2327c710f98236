"""Finding out that a Python package is missing or too old, and how to add it on this platform."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress

from .errors import MissingPackageError

CORE_PACKAGES = ("numpy", "scipy", "shapely", "pyproj", "matplotlib")

_OLDEST = {
    "numpy": "1.22",
    "scipy": "1.8",
    "shapely": "1.8",
    "pyproj": "3.3",
    "matplotlib": "3.5",
    "sklearn": "1.2",
}
_PINNED = ("numpy", "scipy")
_PYPI_NAMES = {"sklearn": "scikit-learn"}


def is_installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def require(modules: Iterable[str]) -> None:
    modules = list(modules)
    missing = [module for module in modules if not is_installed(module)]
    # Adding what is missing would not help while the rest is too old.
    if problems := list(_too_old(module for module in modules if module not in missing)):
        advice = (
            "Install a newer QGIS; on macOS, one later than 3.40. Upgrading these with pip would break QGIS."
            if "qgis.core" in sys.modules
            else "Upgrade them with pip."
        )
        raise MissingPackageError(
            f"Faunascape cannot use these Python packages: {'; '.join(problems)}. {advice}"
        )
    if missing:
        names = ", ".join(_PYPI_NAMES.get(module, module) for module in missing)
        advice = remedy(missing, sys.platform, in_qgis="qgis.core" in sys.modules)
        raise MissingPackageError(f"This tool needs Python packages that are missing: {names}. {advice}")


def _too_old(modules: Iterable[str]) -> Iterator[str]:
    for module in modules:
        version = (_version(module) or "") if module in _OLDEST else ""
        # Debian has built shapely as 0+unknown.
        if re.match(r"\d+\.\d", version) and _numbers(version) < _numbers(_OLDEST[module]):
            yield f"{_PYPI_NAMES.get(module, module)} is {version}, and {_OLDEST[module]} or later is needed"


def _version(module: str) -> str | None:
    """Of the copy that is in use. Importing one only to ask would be slow."""
    try:
        if sys.modules.get(module) is None:
            with suppress(importlib.metadata.PackageNotFoundError):
                return importlib.metadata.version(_PYPI_NAMES.get(module, module))
        return getattr(importlib.import_module(module), "__version__", None)
    except ImportError:
        return None


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]


def remedy(modules: list[str], platform: str, in_qgis: bool) -> str:
    wanted = [_PYPI_NAMES.get(module, module) for module in modules]
    # Left to itself, pip would replace the numpy that QGIS was built with.
    kept = [
        f"{module}=={version}"
        for module in _PINNED
        if module not in modules and (version := _version(module))
    ]
    names = " ".join([*wanted, *kept])
    if not in_qgis:
        return f"Run: python -m pip install {names}"
    if platform == "win32":
        return (
            "Run the OSGeo4W Setup program that came with QGIS, choose Advanced Install and add "
            f"{', '.join('python3-' + name for name in wanted)}. If it does not offer them, open the "
            f"OSGeo4W Shell and run: python -m pip install --user {names}. Then restart QGIS."
        )
    if platform == "darwin":
        return (
            "In Terminal, run the Python inside the QGIS application (in QGIS.app/Contents/MacOS or its bin "
            f"folder) with: -m pip install --user {names}. Then restart QGIS."
        )
    if "SALib" in modules:  # Debian does not package it
        return (
            f"Run: python3 -m pip install --user {names} (on Debian 12 and later, with "
            "--break-system-packages), then restart QGIS. The fixed versions keep QGIS's own packages as they are."
        )
    debian = " ".join(f"python3-{module.lower()}" for module in modules)
    return (
        f"Add them with the system's package manager (on Debian and Ubuntu: sudo apt install {debian}), "
        "then restart QGIS."
    )
