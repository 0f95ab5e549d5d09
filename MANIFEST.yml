title: gr-ura
version: 0.3.0
brief: Unsourced random access, in simulation and over the air
tags:
  - unsourced random access
  - massive machine-type communication
  - polar codes
  - CHIRRUP
  - PRACH
author:
  - The gr-ura project
copyright_owner:
  - The gr-ura project
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
description: |-
  Hundreds of devices send short messages at once, with no grant and no identity, and one receiver
  recovers them all. The module has sparse polar codes, CHIRRUP, chirp frames in any dimension,
  patterned Reed-Muller codes and Zadoff-Chu preambles over Zak-OTFS, as blocks, NumPy calls and a
  command line.
