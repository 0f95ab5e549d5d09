id: ura_prm_encoder
label: PRM Encoder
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
  Each message becomes its patterned Reed-Muller words, with a "slots" tag that gives the Slot
  Pattern Mapper its pattern. It takes a PRM Code or Codebook.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
