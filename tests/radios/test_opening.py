# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening radios that coerce, clip and refuse, and checking the computer for them."""

import gc
import os
import time

import numpy as np
import pytest
from air_helpers import fails_with
from gnuradio import blocks, gr, ura
from gnuradio.ura.radios import clocks, host, opening
from helpers import gr_ura
from radio_helpers import virtual

pytestmark = pytest.mark.usefixtures("own_medium")


@pytest.fixture
def warnings(monkeypatch):
    said = []

    class Logger:
        def __init__(self, _):
            self.warn = said.append

    monkeypatch.setattr(opening.gr, "logger", Logger)
    return said


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(clocks, "LOCK_PATIENCE", 0.05)
    monkeypatch.setattr(clocks, "PULSE_PATIENCE", 1.1)


def test_released_names_stay():
    from gnuradio.ura.radio import burst_monitor, set_clocks_at_next_pulse, usrp

    assert (usrp, burst_monitor) == (ura.usrp, ura.burst_monitor)
    assert set_clocks_at_next_pulse is clocks.set_clocks_at_next_pulse


@pytest.mark.parametrize(("model", "gain_db"), [("ideal", 0), ("b210", 38), ("n310", 37.5)])
def test_the_receive_gain_starts_in_the_middle(model, gain_db, warnings):
    assert virtual(f"model={model}").source().get_gain() == gain_db
    assert not warnings


def test_what_the_radio_changes_is_said_once(warnings):
    radio = virtual("model=b210", 2.00002e6, 7e9, bandwidth=1e5, lo_offset=1e5)
    station = ura.usrp_transmitter(radio, setup="access-point", tx_gain_db=95, rx_gain_db=-3)
    assert station.sample_rate == 2e6
    assert station.frequency < 6.1e9
    causes = [
        "bandwidth of 100000 Hz was clipped to 200000",
        "7000 MHz was clipped to 60",
        "leaves the leak within",
        "filters cut the signal",
        "transmit gain of 95 dB was clipped to 89.75",
        "2000020 S/s was coerced to 2000000",
        "receive gain of -3 dB was clipped to 0",
    ]
    assert len(warnings) == len(causes)
    assert all(cause in said for cause, said in zip(causes, warnings, strict=True))


def test_settings_reach_the_radio(warnings):
    settings = {"lo_offset": 2e6, "bandwidth": 6e6, "rx_antenna": "TX/RX", "subdevice": "A:B"}
    source = virtual("model=b210", 1e6, 433e6, reference="external", **settings).source(20)
    assert (source.get_center_freq(), source.get_bandwidth(), source.get_gain()) == (433e6, 6e6, 20)
    assert (source.get_antenna(), source.get_subdev_spec()) == ("TX/RX", "A:B")
    assert (source.get_clock_source(0), source.get_time_source(0)) == ("external", "internal")
    assert not warnings


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(
    ("arguments", "settings", "station", "cause"),
    [
        ("model=b210", {}, {"setup": "access-point", "antennas": 2}, "two channels one way"),
        ("model=b210", {}, {"antennas": 3}, "3 channels are wanted, and it has A:A A:B"),
        ("model=b210", {"rx_antenna": "RX1"}, {}, "antennas are RX2, TX/RX, not RX1"),
        ("model=b210", {"subdevice": "B:0"}, {}, "subdevices are A:A A:B"),
        ("model=b210", {"sample_rate": 30e6}, {}, "cannot run at"),
        ("model=b210,reference=none", {}, {"setup": "shared-clock"}, "check the 10 MHz cable"),
        ("model=n310,reference=pps", {"reference": "external"}, {}, "ref_locked is false"),
        ("model=x310,reference=pps,lock_timeout=0", {"reference": "external"}, {}, "10 MHz cable"),
        ("model=x410,reference=none", {}, {"setup": "shared-clock"}, "PLL1.*10 MHz cable"),
        ("model=n320,boards=2,cabled_boards=1", {}, {"antennas": 3}, "motherboard 1.*10 MHz"),
        ("model=x310,boards=2", {"reference": "internal"}, {"antennas": 3}, "several mother"),
        ("", {"sample_rate": "1e6"}, {}, "sample_rate must be a finite number"),
        ("", {}, {"antennas": 1.5}, "antennas must be a whole number"),
        ("model=b210,reference=10mhz", {}, {"setup": "shared-clock"}, "no pulse arrives"),
        ("model=b200mini", {}, {"setup": "shared-clock"}, "either 10 MHz or PPS"),
        ("model=b210,gpsdo=none", {"reference": "gpsdo"}, {}, "no gpsdo reference"),
        ("model=b210,gpsdo=unlocked", {"reference": "gpsdo"}, {}, "no fix"),
        ("", {"reference": "internal"}, {"setup": "shared-clock"}, "needs the external"),
        ("", {"reference": "atomic"}, {}, "reference must be one of"),
        ("", {}, {"setup": "mesh"}, "setup must be one of"),
    ],
)
def test_what_cannot_work_is_refused_at_once(arguments, settings, station, cause):
    with pytest.raises((OSError, ValueError), match=cause):
        ura.usrp_receiver(virtual(arguments, **settings), **station)


def test_the_command_line_names_a_refused_pair():
    device = "type=ura_virtual,model=b210"
    result = gr_ura("receive", "--device", device, "--setup", "access-point", "--antennas", 2)
    assert fails_with(result, "an access point on it has one antenna")


def test_the_time_outlasts_a_second_channel():
    radio = virtual("model=b210,ppm=50")
    station = ura.usrp_receiver(radio, setup="shared-clock", antennas=2)
    station.source.start()
    station.source.stop()
    before, reading = time.time(), station.source.get_time_now().get_real_secs()
    assert before - 0.4 < reading < time.time() + 0.4


@pytest.mark.parametrize(("setup", "antennas"), [("shared-clock", 1), ("population", 4)])
def test_every_motherboard_takes_the_reference_and_the_time(setup, antennas):
    radio = virtual("model=x310,boards=2,ppm=30")
    source = ura.usrp_receiver(radio, setup=setup, antennas=antennas).source
    for board in range(2):
        assert source.get_clock_source(board) == source.get_time_source(board) == "external"
        before, pulse = time.time(), source.get_time_last_pps(board)
        assert pulse.get_frac_secs() == 0
        assert before - 3 < pulse.get_full_secs() < time.time() + 3


@pytest.mark.parametrize("delay", [0, 0.95])
def test_gps_time_is_set_whenever_the_report_comes(delay):
    radio = virtual(f"model=n310,gps_report_delay={delay}", reference="gpsdo")
    source = ura.usrp_receiver(radio, setup="shared-clock").source
    before, reading, after = time.time(), source.get_time_now().get_real_secs(), time.time()
    assert before - 0.01 < reading < after + 0.01


def test_a_pause_after_the_pulse_does_not_set_the_next_second(monkeypatch):
    wait_for_pulse, pauses = clocks._wait_for_pulse, [0.6]

    def wait_and_pause(block):
        pulse = wait_for_pulse(block)
        time.sleep(pauses.pop() if pauses else 0)
        return pulse

    monkeypatch.setattr(clocks, "_wait_for_pulse", wait_and_pause)
    monkeypatch.setattr(clocks, "_pulse_offset", 0.0)
    source = ura.usrp_receiver(virtual("model=x310"), setup="shared-clock").source
    before, reading = time.time(), source.get_time_now().get_real_secs()
    assert before - 0.1 < reading < time.time() + 0.1


def test_the_second_side_does_not_reset_the_converters():
    station = ura.usrp_transmitter(
        virtual("model=x310", reference="external"), setup="access-point"
    )
    assert station.source.get_mboard_sensor("converter_resets", 0).to_int() == 1


@pytest.mark.parametrize("model", ["x410", "n320"])
def test_a_clock_that_has_the_rate_is_suggested(model, warnings):
    assert virtual(f"model={model}").sink().get_samp_rate() == 245.76e6 / 246
    assert "master_clock_rate=250e6" in warnings.pop()
    assert virtual(f"model={model},master_clock_rate=250e6").sink().get_samp_rate() == 1e6
    assert not warnings


def test_numpy_numbers_and_whole_floats_are_taken():
    radio = virtual(
        "model=b210",
        np.int64(10**6),
        np.float32(433e6),
        lo_offset=np.int32(10**6),
        bandwidth=np.float32(4e6),
    )
    sender = ura.usrp_transmitter(
        radio,
        "default",
        "access-point",
        np.float32(3),
        np.int8(20),
        np.float32(0.25),
        np.int64(2),
        5.0,
    )
    assert (sender.sample_rate, sender.frequency) == (1e6, 433e6)
    sender.set_rx_gain_db(np.uint8(30))
    assert (sender.sink.get_gain(0), sender.source.get_gain(0)) == (3, 30)
    for antennas in (2.0, np.int64(2)):
        station = ura.usrp_receiver(virtual(), antennas=antennas)
        assert station.source.output_signature().max_streams() == 2


@pytest.mark.parametrize("station_goes_first", [False, True])
def test_a_dropped_station_closes_its_radio(tmp_path, station_goes_first):
    graph, station = gr.top_block(), ura.usrp_receiver(virtual("model=b210"), setup="access-point")
    graph.msg_connect(station, "pdus", blocks.message_debug(), "store")
    if station_goes_first:
        del station
        gc.collect()
    graph.start()
    graph.stop()
    graph.wait()
    assert list(tmp_path.glob("ura-medium*"))
    del graph
    station = None
    assert not list(tmp_path.glob("ura-medium*"))


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def test_images_are_looked_for(tmp_path, monkeypatch):
    monkeypatch.delenv("UHD_IMAGES_DIR", raising=False)
    write(tmp_path / "usr/share/uhd/images/usrp_b210_fpga.bin")
    with pytest.raises(OSError, match="uhd_images_downloader"):
        host.images(tmp_path)
    write(tmp_path / "own/usrp_b200_fw.hex")
    monkeypatch.setenv("UHD_IMAGES_DIR", str(tmp_path / "own"))
    assert host.images(tmp_path).startswith(f"{tmp_path / 'own'}, but for usrp_b200_fpga.bin")


def test_soapy_drivers_are_read_from_files(tmp_path, monkeypatch):
    monkeypatch.delenv("SOAPY_SDR_PLUGIN_PATH", raising=False)
    with pytest.raises(OSError, match="apt install soapysdr-module-rtlsdr"):
        host.soapy_drivers(tmp_path)
    write(tmp_path / "usr/lib/x86_64-linux-gnu/SoapySDR/modules0.8/librtlsdrSupport.so")
    write(tmp_path / "usr/local/lib/SoapySDR/modules0.8-2/libHackRFSupport.so")
    assert host.soapy_drivers(tmp_path) == "HackRF, rtlsdr"


def test_permissions_are_read_from_files(tmp_path, monkeypatch):
    with pytest.raises(OSError, match="no udev rule"):
        host.permissions(tmp_path)
    write(tmp_path / "etc/udev/rules.d/9.rules", 'ATTRS{idVendor}=="2500", MODE:="0666"')
    for name, value in {"idVendor": "2500", "busnum": "2", "devnum": "17"}.items():
        write(tmp_path / "sys/bus/usb/devices/2-1" / name, value + "\n")
    write(tmp_path / "dev/bus/usb/002/017")
    assert "9.rules" in host.permissions(tmp_path)
    # No mode of a file would stop root.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(OSError, match="002/017: plug the radio in again"):
        host.permissions(tmp_path)
