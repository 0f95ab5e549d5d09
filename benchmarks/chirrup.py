# SPDX-License-Identifier: GPL-3.0-or-later
"""CHIRRUP, m=8, p=6, 100 users, known gain"""

from gnuradio import ura

from .measure import best_times, pupe, show, traffic, two_core_ceiling


def run() -> None:
    code = ura.chirrup_code()
    sent, frames = traffic(code, 100, 8, 200)

    def fast(threads: int = 1) -> list[ura.detections]:
        return code.decode_batch(frames, gain=1, effort="fast", threads=threads)

    def scalar() -> None:
        ura.set_simd_target("scalar")
        code.decode_batch(frames[:40], gain=1, effort="fast")
        ura.set_simd_target(ura.simd_targets()[0])

    one, two, plain, paper = best_times(
        fast,
        lambda: fast(2),
        scalar,
        lambda: code.decode_batch(frames[:10], gain=1, method="paper", max_users=100),
    )
    frame = one / len(frames)
    show("PUPE at 8 dB, fast", pupe(sent, fast()), most=0.01)
    show(f"a frame, fast, {ura.simd_target()}", 1e3 * frame, "ms", most=2)
    show("speed over the paper's decoder", paper / 10 / frame, "times", least=10)
    show("speed over our scalar target", plain / 40 / frame, "times", least=3)
    show("two threads over one", one / two, "times", least=1.7)

    show("two separate decoders over one: this computer's ceiling", two_core_ceiling(fast), "times")

    _, frames = traffic(code, 100, 3, 10)
    (high,) = best_times(lambda: code.decode_batch(frames, gain=1, effort="high"), rounds=2)
    show("a frame at 3 dB, high", 1e3 * high / len(frames), "ms", most=150)
