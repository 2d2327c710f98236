"""Driving the real QGIS programs."""

import json
import os
import shutil
import subprocess


class Profile:
    """A QGIS profile whose Python sees neither the checkout, nor rasterio or geopandas."""

    def __init__(self, folder, blocked=("rasterio", "geopandas", "pyogrio")):
        self.folder = folder
        self.plugins = folder / "profiles/default/python/plugins"
        self.plugins.mkdir(parents=True)
        (folder / "site").mkdir()
        (folder / "scratch").mkdir()
        self.block(blocked)

    def block(self, modules):
        (self.folder / "site/sitecustomize.py").write_text(
            f"import sys\nsys.modules.update(dict.fromkeys({list(modules)}))\n"
        )

    def enable_in_window(self):
        settings = self.folder / "profiles/default/QGIS/QGIS3.ini"
        settings.parent.mkdir(exist_ok=True)
        settings.write_text("[PythonPlugins]\nprocessing=true\nfaunascape=true\n")

    @property
    def environment(self):
        return {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            # QGIS takes all that is under this for temporary.
            "TMPDIR": str(self.folder / "scratch"),
            "PYTHONUSERBASE": str(self.folder / "user"),
            "PYTHONPATH": str(self.folder / "site"),
        }

    def process(self, *words, check=True):
        # Debian 12's wrapper script is broken.
        program = shutil.which("qgis_process.bin") or "qgis_process"
        done = subprocess.run(
            [program, *map(str, words)],
            env=self.environment,
            capture_output=True,
            text=True,
            cwd=self.folder,
            timeout=300,
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def run(self, algorithm, **parameters):
        pairs = [
            f"{name}={item}"
            for name, value in parameters.items()
            for item in (value if isinstance(value, list) else [value])
        ]
        printed = self.process("run", algorithm, "--json", "--", *pairs).stdout
        return json.loads(printed[printed.index("{") :])["results"]

    def window(self, script, **variables):
        """Runs a script in the real window, which has to end QGIS itself."""
        environment = {
            **self.environment,
            "QT_QPA_PLATFORM": "xcb",
            **{name: str(value) for name, value in variables.items()},
        }
        command = [
            "xvfb-run",
            "-a",
            "--server-args=-screen 0 1600x1200x24",
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            self.folder,
            "--code",
            script,
        ]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, cwd=self.folder, timeout=300
        )
