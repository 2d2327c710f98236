#!/usr/bin/env bash
# Runs QGIS's own Python with the given arguments, after installing QGIS from Debian's packages if need be.
# Where that cannot be done it says so and succeeds, except when CI=true.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
python=${QGIS_PYTHON:-/usr/bin/python3}
packages=(qgis python3-qgis qgis-providers gdal-bin python3-{numpy,scipy,shapely,pyproj,matplotlib,tqdm,sklearn}
          python3-{pip,pytest,pytest-xdist,hypothesis} xvfb xauth fonts-dejavu-core)

ready() {
    "$python" -c 'import qgis.core, scipy, shapely, pyproj, matplotlib, tqdm, xdist, hypothesis' 2>/dev/null &&
        command -v qgis xvfb-run >/dev/null
}

install_qgis() {
    local as_root=()
    command -v apt-get >/dev/null || return 1
    if [ "$(id -u)" != 0 ]; then
        sudo -n true 2>/dev/null || return 1
        as_root=(sudo -n)
    fi
    echo "Installing QGIS from the system's packages (about two minutes)."
    ${as_root[@]+"${as_root[@]}"} apt-get update -qq &&
        ${as_root[@]+"${as_root[@]}"} env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
}

complete() {
    ready && { ! command -v dpkg >/dev/null || dpkg -s "${packages[@]}" >/dev/null 2>&1; }
}

complete || install_qgis || true
if ! ready; then
    echo "QGIS is not installed, and cannot be installed from here. On Debian or Ubuntu, run as root:" >&2
    echo "    apt-get install --no-install-recommends ${packages[*]}" >&2
    [ "${CI:-}" != true ] || exit 1
    echo "SKIPPED: everything that needs QGIS." >&2
    exit 0
fi
export PYTHONPATH="$root/.venv/link" QT_QPA_PLATFORM=offscreen FAUNASCAPE_PYPI_PYTHON="$root/.venv/bin/python"
exec "$python" "$@"
