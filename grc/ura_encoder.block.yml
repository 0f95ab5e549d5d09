id: ura_encoder
label: Encoder
category: '[URA]/Transmit'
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
  For any code, also a ura.scheme of your own. Each message becomes its words, one after the other,
  with a "slots" tag that tells the Slot Pattern Mapper where they belong.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
