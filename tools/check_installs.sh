#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Tries the wheel, the .deb and pip in a fresh Debian, away from the checkout. It needs root.
#   tools/check_installs.sh bookworm|trixie FOLDER
set -euo pipefail
suite=${1:?name a release of Debian} system=${2:?name a folder for it}
checkout=$(dirname "$(dirname "$(readlink -f "$0")")")

[[ -e $system/etc/debian_version ]] || debootstrap --variant=minbase "$suite" "$system" >/dev/null
rm -rf "$system"/{gr-ura.git,checkout,venv,plain}
git clone --quiet --bare "$checkout" "$system/gr-ura.git"
# The computer's own certificates, in case it reaches PyPI through a proxy.
cp /etc/ssl/certs/ca-certificates.crt "$system/certificates.crt"

cat >"$system/check.sh" <<'END'
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive PIP_CERT=/certificates.crt
install() { apt-get install -qq -y --no-install-recommends "$@" >/dev/null; }

# The builds share a cache, and so each lies as deep in its source as `./run package` does.
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=/ CCACHE_NOHASHDIR=1
from_git=(install --quiet --config-settings build-dir=build/pip git+file:///gr-ura.git)

apt-get update -qq
install git
git clone --quiet /gr-ura.git /checkout
cp /checkout/README.md /
source /checkout/tools/trials.sh

# This comes first, while a fresh system has no GNU Radio.
/checkout/tools/check_wheel.sh

cp "$(/checkout/run package)" /gr-ura.deb
rm -r /checkout

echo "== the Debian package"
install /gr-ura.deb
try_library /usr /README.md
try_blocks /usr grcc -o
try_linking /usr
apt-get remove -qq -y gr-ura >/dev/null

echo "== pip, in a venv that sees GNU Radio"
python3 -m venv --system-site-packages /venv
/venv/bin/pip "${from_git[@]}"
/venv/bin/python -c 'import numpy; print(numpy.__file__)' | grep ^/usr/
try_library /venv /README.md
try_blocks /venv gr_ura grc --compile

echo "== pip, in a plain venv"
python3 -m venv /plain
/plain/bin/pip "${from_git[@]}"
try_library /plain /README.md
try_without_blocks /plain
echo "== all four work"
END

# The mounts end with their own namespace.
unshare --mount sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"
    exec chroot "$0" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
        CMAKE_BUILD_PARALLEL_LEVEL="${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" bash /check.sh' "$system"
