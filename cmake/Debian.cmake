# SPDX-License-Identifier: GPL-3.0-or-later
# The `package` target. The .deb fits the release of Debian on which it was built.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The gr-ura project")
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Sparse polar codes, CHIRRUP, chirp frames, patterned Reed-Muller codes and Zadoff-Chu preambles.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3-defusedxml, python3-jsonschema, python3-matplotlib, python3-scipy, python3-tqdm, uhd-host")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "soapysdr-module-hackrf, soapysdr-module-rtlsdr")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "gnuradio-dev, python3-distributed, soapysdr-module-bladerf, soapysdr-module-lms7")

# Debian does not package sigmf, and its Python refuses pip, so the .deb carries a private copy.
set(URA_BUNDLED_PACKAGES "" CACHE PATH "A folder of Python packages to install inside ours")
if(URA_BUNDLED_PACKAGES)
    install(DIRECTORY ${URA_BUNDLED_PACKAGES}/ DESTINATION ${URA_PACKAGE_DIR}/bundled
            PATTERN __pycache__ EXCLUDE PATTERN bin EXCLUDE)
endif()
include(CPack)
