#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Cross-builds the kernels and decoders for 64-bit ARM, and runs their C++ tests, the pinned
# waveforms among them, under qemu-user. It says nothing about speed. It needs Debian and root.
#   tools/check_arm.sh [GOOGLETEST OPTIONS]
set -euo pipefail
root=$(dirname "$(dirname "$(readlink -f "$0")")")
build=$root/build
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

install_packages cmake g++-aarch64-linux-gnu mmdebstrap ninja-build pkg-config qemu-user

# Debian's own ARM packages are unpacked into a folder, which leaves this system as it is.
export URA_ARM_LIBRARIES=$build/arm-libraries
if [[ ! -e $URA_ARM_LIBRARIES/unpacked ]]; then
    rm -rf "$URA_ARM_LIBRARIES"
    mkdir -p "$build"
    suite=$(source /etc/os-release && echo "$VERSION_CODENAME")
    packages=libboost-dev,libc6-dev,libeigen3-dev,libfftw3-dev,libgtest-dev,libhwy-dev
    packages+=,$(volk_package)
    quietly mmdebstrap --variant=extract --architectures=arm64 --include="$packages" \
        "$suite" "$URA_ARM_LIBRARIES"
    touch "$URA_ARM_LIBRARIES/unpacked"
fi

# From Debian 13 the packages hold only /usr, and rely on this link.
[[ -e $URA_ARM_LIBRARIES/lib ]] || ln -s usr/lib "$URA_ARM_LIBRARIES/lib"

compile "$build/arm" "-DCMAKE_TOOLCHAIN_FILE=$root/cmake/aarch64.cmake" -DURA_DSP_ONLY=ON
# The Cortex-A72 is the Raspberry Pi 4's processor.
qemu-aarch64 -cpu cortex-a72 -L "$URA_ARM_LIBRARIES" "$build/arm/tests/cpp/ura-tests" "$@"
