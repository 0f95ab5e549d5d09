# SPDX-License-Identifier: GPL-3.0-or-later
# ./run inside an activated conda environment. If that has GNU Radio, the build takes everything
# from it and never calls apt. Any other environment is set aside.

conda_has() {
    [[ -n ${CONDA_PREFIX-} ]] && compgen -G "$CONDA_PREFIX/conda-meta/$1-[0-9]*.json" >/dev/null
}

# Otherwise CMake would mix the environment's compiler and libraries with the system's.
leave_conda() {
    [[ -n ${CONDA_PREFIX-} ]] || return 0
    local variable
    for variable in CC CXX CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CMAKE_ARGS CMAKE_PREFIX_PATH; do
        [[ ${!variable-} != *@("$CONDA_PREFIX"|-conda-)* ]] || unset "$variable"
    done
    PATH=$(tr : '\n' <<<"$PATH" | grep -vxF "$CONDA_PREFIX/bin" | paste -sd :)
    unset CONDA_PREFIX
}

# A build fits one GNU Radio. So each environment has its own, and another after an upgrade.
build_folder() {
    if conda_has gnuradio-core; then
        local checksum
        checksum=$(echo "$CONDA_PREFIX"/conda-meta/gnuradio-core-*.json | cksum)
        echo "$root/build/conda-${CONDA_PREFIX##*/}-${checksum%% *}"
    else
        echo "$root/build"
    fi
}

# conda_packages [develop]
conda_packages() {
    grep -v '^#' "$root/conda/requirements.txt"
    [[ ${1-} != develop ]] || printf '%s\n' gtest hypothesis pytest pytest-timeout pytest-xdist
}

# It installs nothing itself, since conda may change other packages to make room for these.
require_conda_packages() {
    local package missing=()
    for package in $(conda_packages "$@"); do
        conda_has "${package%%[>=]*}" || missing+=("$package")
    done
    if ! "$CONDA_PREFIX/bin/python3" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        missing+=("python>=3.11")
    fi
    ((${#missing[@]})) || return 0
    echo "run: the conda environment $CONDA_PREFIX lacks some packages. Add them with:"
    echo "conda install -c conda-forge ${missing[*]@Q}"
    exit 1
}
