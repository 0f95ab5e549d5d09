id: ura_zak_transform
label: Zak Transform
category: '[URA]/Zak-OTFS'
flags: [python]

parameters:
- id: delay_bins
  label: Delay bins (M)
  dtype: int
  default: '31'
- id: doppler_bins
  label: Doppler bins (N)
  dtype: int
  default: '37'
- id: step
  label: Direction
  dtype: enum
  default: '''to_grid'''
  options: ['''to_grid''', '''to_time''']
  option_labels: [Time to grid, Grid to time]

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.zak_block(ura.zak_modem(${delay_bins}, ${doppler_bins}), ${step})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${delay_bins}, ${doppler_bins}])

documentation: |-
  The unitary discrete Zak transform, or its inverse, on each M x N samples. It joins the
  Preamble Encoder and Detector, which work in time, to the modulator and demodulator.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
