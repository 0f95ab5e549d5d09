# SPDX-License-Identifier: GPL-3.0-or-later
"""What our Python blocks and our block files for Companion stand on."""
