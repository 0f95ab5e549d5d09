#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Builds the conda package, and tries it in a new environment. It needs micromamba.
#   tools/check_conda.sh [OPTIONS OF rattler-build, such as --variant python=3.11]
set -euo pipefail
checkout=$(dirname "$(dirname "$(readlink -f "$0")")")
# shellcheck source=tools/trials.sh
source "$checkout/tools/trials.sh"

work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
create() { micromamba create --yes --channel conda-forge --prefix "$@"; }

create "$work/builder" rattler-build
rm -f "$checkout"/build/conda/linux-*/gr-ura-*.conda
"$work/builder/bin/rattler-build" build --recipe "$checkout/conda" --channel conda-forge \
    --output-dir "$checkout/build/conda" "$@"

create "$work/user" --channel "$checkout/build/conda" gr-ura gnuradio-grc gnuradio-qtgui \
    gnuradio-soapy gnuradio-uhd cmake cxx-compiler make pkg-config
set +u # The packages' own activation scripts read variables that are not set.
eval "$(micromamba shell activate --shell bash --prefix "$work/user")"
set -u
try_library "$CONDA_PREFIX" "$checkout/README.md"
try_blocks "$CONDA_PREFIX" grcc -o
try_linking "$CONDA_PREFIX"
echo "== the conda package works"
