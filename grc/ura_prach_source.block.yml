id: ura_prach_source
label: PRACH Source
category: '[URA]/Zak-OTFS'
flags: [python]

parameters:
- id: root
  label: Physical root
  dtype: int
  default: '129'
- id: cyclic_shift
  label: Cyclic shift
  dtype: int
  default: '0'
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 30.72e6
- id: frequency_offset
  label: Frequency offset (Hz)
  dtype: real
  default: '0'
- id: period
  label: Period (s)
  dtype: real
  default: 10e-3
- id: repeat
  label: Repeat
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ 1e-3 <= period <= 1 }
- ${ ura.companion.check() }

templates:
  imports: |-
    import numpy
    from gnuradio import blocks
    from gnuradio import ura
  make: blocks.vector_source_c(numpy.concatenate([ura.prach_preamble(${root}, ${cyclic_shift}, ${sample_rate},
    ${frequency_offset}), numpy.zeros(round(${period} * ${sample_rate}))])[:round(${period} * ${sample_rate})],
    ${repeat})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${root}, ${cyclic_shift}, ${sample_rate},
    ${frequency_offset}, ${period}, ${repeat}])

documentation: |-
  One PRACH preamble of format 0, at unit power, at the start of each period. The frequency
  offset is that of its middle subcarrier.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
