# SPDX-License-Identifier: GPL-3.0-or-later
"""The sweep harness: CHIRRUP, 100 users at 4 dB, effort normal"""

from gnuradio import ura

from .measure import best_times, show, traffic

FRAMES = 960


def run() -> None:
    code = ura.chirrup_code()
    trial = ura.experiment(code, decoder={"gain": 1})
    _, frames = traffic(code, 100, 4, FRAMES)

    def sweep(workers: int) -> object:
        return ura.simulate(trial, 100, 4, errors=10**9, max_frames=FRAMES, workers=workers)

    one, two, decoding, sending = best_times(
        lambda: sweep(1),
        lambda: sweep(2),
        lambda: code.decode_batch(frames, gain=1),
        lambda: traffic(code, 100, 4, FRAMES),
        rounds=3,
    )
    show("two workers over one", one / two, "times", least=1.8)
    show(
        "the harness, beside the decoder", 100 * (one - decoding - sending) / decoding, "%", most=10
    )
    show("the encoder and channel, beside the decoder", 100 * sending / decoding, "%")
