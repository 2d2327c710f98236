"""Finding out that a Python package is missing, and how to add it on this platform."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Iterable

from .errors import MissingPackageError

CORE_PACKAGES = ("numpy", "scipy", "shapely", "pyproj", "matplotlib")

_PYPI_NAMES = {"sklearn": "scikit-learn"}


def is_installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def require(modules: Iterable[str]) -> None:
    missing = [module for module in modules if not is_installed(module)]
    if missing:
        names = ", ".join(_PYPI_NAMES.get(module, module) for module in missing)
        advice = remedy(missing, sys.platform, in_qgis="qgis.core" in sys.modules)
        raise MissingPackageError(f"This tool needs Python packages that are missing: {names}. {advice}")


def remedy(modules: list[str], platform: str, in_qgis: bool) -> str:
    names = " ".join(_PYPI_NAMES.get(module, module) for module in modules)
    if not in_qgis:
        return f"Run: python -m pip install {names}"
    if platform == "win32":
        return (
            "Run the OSGeo4W Setup program that came with QGIS, choose Advanced Install and add "
            f"{', '.join('python3-' + name for name in names.split())}. If it does not offer them, open the "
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
            "--break-system-packages), then restart QGIS."
        )
    debian = " ".join(f"python3-{module.lower()}" for module in modules)
    return (
        f"Add them with the system's package manager (on Debian and Ubuntu: sudo apt install {debian}), "
        "then restart QGIS."
    )
