# SPDX-License-Identifier: GPL-3.0-or-later
"""What all other packages need: the installation, optional packages, numbers and files."""
