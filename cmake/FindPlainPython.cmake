# SPDX-License-Identifier: GPL-3.0-or-later
# Finds Python and pybind11 for a build with no blocks. That Python's own pybind11 comes first, since
# the system's may be too old for PyPI's NumPy.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

function(ask_python result program)
    execute_process(COMMAND ${Python_EXECUTABLE} -c "${program}" OUTPUT_VARIABLE answer
                    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    set(${result} "${answer}" PARENT_SCOPE)
endfunction()

ask_python(own_pybind11 "import pybind11; print(pybind11.get_cmake_dir())")
if(own_pybind11)
    set(pybind11_DIR ${own_pybind11})
endif()
find_package(pybind11 CONFIG REQUIRED)

ask_python(numpy_version "import numpy; print(numpy.__version__)")
if(numpy_version VERSION_GREATER_EQUAL 2 AND pybind11_VERSION VERSION_LESS 2.12)
    message(FATAL_ERROR "pybind11 ${pybind11_VERSION} cannot read the arrays of NumPy ${numpy_version}. "
                        "Run `${Python_EXECUTABLE} -m pip install pybind11`, and configure again.")
endif()
