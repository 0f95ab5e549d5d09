id: ura_throttle
label: Sample Throttle
category: '[URA]/Simulate'
flags: [python, throttle]

parameters:
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ sample_rate > 0 }

templates:
  imports: from gnuradio import blocks
  make: blocks.throttle(gr.sizeof_gr_complex, ${sample_rate})
  callbacks:
  - set_sample_rate(${sample_rate})

documentation: |-
  GNU Radio's throttle, for flowgraphs that open without a warning in every release of 3.10. Later
  releases deprecate the Throttle block, and earlier ones lack its successor.

  Fixed while the flowgraph runs: nothing.

file_format: 1
