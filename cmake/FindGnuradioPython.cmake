# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, and the Python and pybind11 that it was built with. Any others would build a
# module that cannot be imported.

if(NOT Python_EXECUTABLE)
    function(imports_gnuradio result python)
        execute_process(COMMAND ${python} -c "from gnuradio import gr"
                        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
        if(failed)
            set(${result} FALSE PARENT_SCOPE)
        endif()
    endfunction()
    find_program(Python_EXECUTABLE NAMES python3 python VALIDATOR imports_gnuradio)
    if(NOT Python_EXECUTABLE)
        message(FATAL_ERROR "No Python here imports gnuradio. Install GNU Radio 3.10, "
                            "or name its Python with -DPython_EXECUTABLE=...")
    endif()
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

pkg_check_modules(gnuradio REQUIRED IMPORTED_TARGET gnuradio-runtime>=3.10)
pkg_check_modules(spdlog REQUIRED IMPORTED_TARGET spdlog)

find_package(pybind11 CONFIG REQUIRED HINTS ${gnuradio_PREFIX} NO_CMAKE_PATH
             NO_CMAKE_ENVIRONMENT_PATH NO_SYSTEM_ENVIRONMENT_PATH)
if(pybind11_DIR MATCHES "site-packages")
    message(FATAL_ERROR "The pybind11 in ${pybind11_DIR} came from PyPI, and a module built with it "
                        "cannot use GNU Radio's blocks. Install pybind11-dev, and configure again "
                        "with -Upybind11_DIR.")
endif()

# conda-forge's GNU Radio leaves the compiler out of the name by which pybind11's modules recognise
# each other, and a module with another name cannot use its blocks.
set(gnuradio_pybind ${gnuradio_LIBDIR}/cmake/gnuradio/GrPybind.cmake)
if(EXISTS ${gnuradio_pybind})
    file(READ ${gnuradio_pybind} text)
    string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"\"" definitions "${text}")
    list(REMOVE_DUPLICATES definitions)
    set_property(TARGET pybind11::module APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS ${definitions})
endif()
