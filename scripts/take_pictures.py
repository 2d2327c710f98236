"""Takes the manual's pictures in the real QGIS window: python take_pictures.py FOLDER [SCENE ...]

Each scene of picture_scenes.json opens a tool's form, presses Run and waits for the layers.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(folder: str, *scenes: str) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as profile:
        settings = Path(profile, "profiles/default/QGIS/QGIS3.ini")
        settings.parent.mkdir(parents=True)
        settings.write_text("[PythonPlugins]\nprocessing=true\nfaunascape=true\n")
        environment = {
            "PICTURE_SCENES": str(HERE / "picture_scenes.json"),
            **os.environ,
            "QT_QPA_PLATFORM": "xcb",
            "QGIS_PLUGINPATH": str(HERE.parent / ".venv/link"),
            "PICTURE_FOLDER": str(Path(folder).resolve()),
            "PICTURE_ONLY": " ".join(scenes),
        }
        window = [
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            profile,
            "--code",
            str(HERE / "pictures_in_window.py"),
        ]
        subprocess.run(
            ["xvfb-run", "-a", "-s", "-screen 0 1600x1200x24", *window],
            env=environment,
            cwd=HERE.parent,
            check=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
