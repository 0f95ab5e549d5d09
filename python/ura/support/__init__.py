# SPDX-License-Identifier: GPL-3.0-or-later
"""What every room needs: the installation, optional packages, and files of text."""
