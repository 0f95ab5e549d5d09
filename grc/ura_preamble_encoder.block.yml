id: ura_preamble_encoder
label: Preamble Encoder
category: '[URA]/Zak-OTFS'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.encoder(${code})

documentation: |-
  Each message, a root in 16 bits, becomes its Zadoff-Chu sequence in the time domain. A
  number that is no root is logged, counted and sent as silence.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
