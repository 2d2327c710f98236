import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import ROOT
from support.in_qgis import Profile


@pytest.fixture(scope="session")
def qgis_app(tmp_path_factory):
    """QGIS in this process, with Processing and the plugin loaded."""
    from qgis.core import QgsApplication

    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("profile"))
    app = QgsApplication([], True)
    app.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python/plugins"))
    from processing.core.Processing import Processing

    import faunascape

    Processing.initialize()
    plugin = faunascape.classFactory(None)
    plugin.initGui()
    yield app
    plugin.unload()


@pytest.fixture
def project(qgis_app):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    if "FAUNASCAPE_ZIP" in os.environ:
        return Path(os.environ["FAUNASCAPE_ZIP"])
    target = tmp_path_factory.mktemp("dist") / "faunascape.zip"
    subprocess.run([sys.executable, ROOT / "scripts/build_plugin.py", target], check=True)
    return target


@pytest.fixture(scope="session")
def profile(plugin_zip, tmp_path_factory):
    """An empty QGIS profile with only the ZIP in it."""
    made = Profile(tmp_path_factory.mktemp("qgis"))
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(made.plugins)
    made.process("plugins", "enable", "faunascape")
    return made
