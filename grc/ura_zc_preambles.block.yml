id: ura_zc_preambles
label: Zadoff-Chu Preambles
category: '[URA]/Codes'
flags: [show_id, python]

parameters:
- id: delay_bins
  label: Delay bins (M)
  dtype: int
  default: '31'
- id: doppler_bins
  label: Doppler bins (N)
  dtype: int
  default: '37'

value: ${ ura.zc_preambles(delay_bins=delay_bins, doppler_bins=doppler_bins) }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.zc_preambles(delay_bins=${delay_bins}, doppler_bins=${doppler_bins})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${delay_bins}, ${doppler_bins}])

documentation: |-
  Preambles of length M x N, which must be odd. A message is a root that shares no factor with
  it, as two bytes, most significant first. Give this block's ID to every block of the link.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
