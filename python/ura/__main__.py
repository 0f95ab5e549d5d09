# SPDX-License-Identifier: GPL-3.0-or-later
"""`python -m gnuradio.ura` is the `gr_ura` command."""

import sys

from .cli import main

sys.exit(main())
