# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether this computer is ready for a radio. Only files are looked at; no device is opened."""

import os
import shutil
import sys
from pathlib import Path

FIRMWARE = "usrp_b200_fw.hex"
FPGA_IMAGES = tuple(f"usrp_{name}_fpga.bin" for name in ("b200", "b210", "b200mini", "b205mini"))
RULE_FOLDERS = ("etc/udev/rules.d", "run/udev/rules.d", "usr/lib/udev/rules.d", "lib/udev/rules.d")
# Ettus Research's number on USB, and those of the B200 and the B210 that NI sells.
ETTUS = "2500"
NI_PRODUCTS = (("3923", "7813"), ("3923", "7814"))


def _text_of(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def tools() -> str:
    if (found := shutil.which("uhd_find_devices")) is None:
        raise OSError("uhd_find_devices is not on PATH: apt install uhd-host")
    return f"in {Path(found).parent}"


def images(root: Path = Path("/")) -> str:
    """Where the images are that UHD loads into a B2xx at each start."""
    named = os.environ.get("UHD_IMAGES_DIR", "").split(os.pathsep)
    folders = [Path(each) for each in named if each]
    for prefix in ("usr", "usr/local"):
        # Some releases keep each version's images apart.
        folders += [root / prefix / "share/uhd/images", *root.glob(f"{prefix}/share/uhd/*/images")]
    found = {
        name: folder
        for folder in reversed(folders)
        for name in (FIRMWARE, *FPGA_IMAGES)
        if os.access(folder / name, os.R_OK)
    }
    missing = [name for name in (FIRMWARE, *FPGA_IMAGES) if name not in found]
    if FIRMWARE in missing or len(missing) == len(FPGA_IMAGES):
        raise OSError(
            "a B2xx does not start without them: run `sudo uhd_images_downloader`, "
            "and set UHD_IMAGES_DIR if it puts them elsewhere"
        )
    return str(found[FIRMWARE]) + (f", but for {', '.join(missing)}" if missing else "")


def _usb_nodes(root: Path) -> list[Path]:
    """The device files of the USRPs that the kernel lists."""
    nodes = []
    for device in sorted(root.glob("sys/bus/usb/devices/*")):
        vendor, product, bus, number = (
            _text_of(device / name) for name in ("idVendor", "idProduct", "busnum", "devnum")
        )
        if (vendor == ETTUS or (vendor, product) in NI_PRODUCTS) and bus and number:
            nodes.append(root / "dev/bus/usb" / bus.zfill(3) / number.zfill(3))
    return nodes


def permissions(root: Path = Path("/")) -> str:
    """Whether this user may open a USRP on USB."""
    rules = [
        path
        for folder in RULE_FOLDERS
        for path in sorted((root / folder).glob("*.rules"))
        if f'{{idVendor}}=="{ETTUS}"' in _text_of(path)
    ]
    cure = "plug the radio in again" if rules else "apt install uhd-host, and plug it in again"
    for node in _usb_nodes(root):
        if not os.access(node, os.R_OK | os.W_OK):
            raise OSError(f"you may not open the USRP at {node}: {cure}")
    if not rules:
        raise OSError("no udev rule lets users open a USRP on USB: apt install uhd-host")
    return f"by {rules[0]}"


def soapy_drivers(root: Path = Path("/")) -> str:
    """The SoapySDR modules that are installed. Each drives one family of radios."""
    named = os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(os.pathsep)
    folders = [Path(each) for each in named if each]
    for prefix in (root / "usr", root / "usr/local", root / Path(sys.prefix).relative_to("/")):
        for libraries in ("lib*", "lib/*"):
            folders += prefix.glob(f"{libraries}/SoapySDR/modules*")
    modules = {path.stem for folder in folders for path in folder.glob("*.so")}
    if not modules:
        raise OSError(
            "SoapySDR has no driver: apt install soapysdr-module-rtlsdr, "
            "or -hackrf, -bladerf, -lms7 or -airspy"
        )
    return ", ".join(sorted(each.removeprefix("lib").removesuffix("Support") for each in modules))
