#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Tries the .deb and the pip install in a fresh Debian, away from the checkout. It needs root.
#   tools/check_installs.sh bookworm|trixie FOLDER
set -euo pipefail
suite=${1:?name a release of Debian} system=${2:?name a folder for it}
checkout=$(dirname "$(dirname "$(readlink -f "$0")")")

[[ -e $system/etc/debian_version ]] || debootstrap --variant=minbase "$suite" "$system" >/dev/null
git clone --quiet --bare "$checkout" "$system/gr-ura.git"
# The computer's own certificates, in case it reaches PyPI through a proxy.
cp /etc/ssl/certs/ca-certificates.crt "$system/certificates.crt"

cat >"$system/check.sh" <<'END'
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive PIP_CERT=/certificates.crt
install() { apt-get install -qq -y --no-install-recommends "$@" >/dev/null; }

# try PYTHON GR_URA SHARE GRCC...
try() {
    cd "$(mktemp -d)"
    "$2" demo --frames 50 2>/dev/null | grep 'recovered 5000'
    "${@:4}" . "$3"/gnuradio/examples/ura/*.grc >/dev/null
    "$1" chirrup_loopback.py | grep "'recovered': 5000"
    printf 'hello\nT=21.5\n' >messages.txt
    "$2" transmit --text --messages messages.txt --frames 2 --output first.sigmf-meta
    "$2" receive --text first.sigmf-meta | grep '"hello"'
    "$2" transmit --text --messages messages.txt --frames 80 --device driver=ura_virtual,model=hackrf &
    "$2" receive --text --duration 3 --device driver=ura_virtual,model=rtlsdr | grep -c '"hello"'
    wait $!
    GRC_BLOCKS_PATH=$3/gnuradio/grc/blocks "$2" doctor
}

apt-get update -qq
install git
git clone --quiet /gr-ura.git /checkout
cp "$(/checkout/run package)" /gr-ura.deb
rm -r /checkout

echo "== the Debian package"
install /gr-ura.deb
try python3 gr_ura /usr/share grcc -o
cmake -S /usr/share/gnuradio/examples/ura/cpp -B program >/dev/null
cmake --build program >/dev/null
program/first_link
apt-get remove -qq -y gr-ura >/dev/null

echo "== pip"
python3 -m venv --system-site-packages /venv
/venv/bin/pip install --quiet git+file:///gr-ura.git
try /venv/bin/python /venv/bin/gr_ura /venv/share /venv/bin/gr_ura grc --compile
echo "== both work"
END

# The mounts end with their own namespace.
unshare --mount sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"
    exec chroot "$0" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin bash /check.sh' "$system"
