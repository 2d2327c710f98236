#!/usr/bin/env bash
# Runs the given command in this folder, inside Debian testing, which has the newest QGIS. Needs root on Debian.
# The first call builds that system: about 12 minutes and 3 GB.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
system=${DEBIAN_TESTING:-/var/cache/faunascape/debian-testing}

if [ "${1:-}" = --mounted ]; then
    shift
    for folder in /proc /dev "$root" "$(realpath -m "$root/../shared")" /tmp; do
        [ ! -d "$folder" ] || { mkdir -p "$system$folder" && mount --rbind "$folder" "$system$folder"; }
    done
    exec chroot "$system" env -C "$root" PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 "$@"
fi
if [ ! -e "$system/built" ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq debootstrap debian-archive-keyring >/dev/null
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    mkdir -p "$system"
    unshare -m debootstrap --variant=minbase testing "$system" "$mirror" >/dev/null
    cp /etc/hosts /etc/resolv.conf "$system/etc/"
    echo force-unsafe-io >"$system/etc/dpkg/dpkg.cfg.d/quick"
    touch "$system/built"
fi
# It reaches the mirror as this machine does.
apt-config dump | { grep -E '^Acquire::(Check-|https?::)' || true; } >"$system/etc/apt/apt.conf.d/99host"
exec unshare -m "$0" --mounted "$@"
