# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-uhd's source and sink behind the interface of a radio."""

import re
from typing import Any

from gnuradio import gr

from .. import _blocks
from .interface import radio_stream
from .monitor import burst_monitor


class usrp_stream(radio_stream):
    """A source with its stream_guard, or a sink with its burst_monitor."""

    def sample_rate(self) -> float:
        return float(self.block.get_samp_rate())

    def frequency(self) -> float:
        return float(self.block.get_center_freq(0))

    def gain_range(self, channel: int = 0) -> tuple[float, float]:
        gains = self.block.get_gain_range(channel)
        return gains.start(), gains.stop()

    def _apply_gain(self, gain_db: float, channel: int) -> None:
        self.block.set_gain(gain_db, channel)

    def attach(self, graph: gr.hier_block2, timed_period: int = 0) -> Any:
        if self.way == "transmit":
            same_burst = 0 if self._is_b2xx() else timed_period / self.sample_rate() / 2
            self.counter = burst_monitor(same_burst)
            graph.msg_connect(self.block, "async_msgs", self.counter, "in")
            return self.block
        self.counter = guard = _blocks.stream_guard(self.channels, self.sample_rate(), timed_period)
        for channel in range(self.channels):
            graph.connect((self.block, channel), (guard, channel))
        graph.msg_connect(guard, "command", self.block, "command")
        return guard

    def _is_b2xx(self) -> bool:
        """Those drop the whole of a late burst, and so report it only once."""
        return bool(re.search(r"\bB2\d\d", self.block.get_usrp_info(0).get("mboard_id", "")))
