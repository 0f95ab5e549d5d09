#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Builds the wheel, and tries it in a plain venv, with PyPI's NumPy and no GNU Radio.
#   tools/check_wheel.sh [PYTHON]
set -euo pipefail
checkout=$(dirname "$(dirname "$(readlink -f "$0")")") python=${1-python3}
# shellcheck source=tools/trials.sh
source "$checkout/tools/trials.sh"

wheel=$("$checkout/run" wheel "$python")
venv=$(mktemp -d)
trap 'rm -r "$venv"' EXIT
"$python" -m venv "$venv"
"$venv/bin/pip" install --quiet "$wheel"
echo "== ${wheel##*/}"

# This computer has our libraries too, so a wheel that lacked one would still work here.
if ldd "$venv"/lib/python*/site-packages/gnuradio/ura/*.so | grep '=>' | grep -vF "$venv/" |
    grep -vE '^\s*lib(c|m|gcc_s|stdc\+\+)\.so'; then
    echo "the wheel does not carry the libraries above" && exit 1
fi
ls "$venv"/lib/python*/site-packages/gr_ura-*.dist-info/licenses/third-party

try_library "$venv" "$checkout/README.md"
try_without_blocks "$venv"
echo "== the wheel works"
