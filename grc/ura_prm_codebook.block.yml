id: ura_prm_codebook
label: PRM Codebook
category: '[URA]/Codes'
flags: [show_id, python]

parameters:
- id: m
  label: m (log2 samples)
  dtype: int
  default: '7'
- id: ranks
  label: Ranks
  dtype: raw
  default: '[5]'

value: ${ ura.prm_codebook(m=m, ranks=ranks) }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.prm_codebook(m=${m}, ranks=${ranks})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${m}, ${ranks}])

documentation: |-
  Patterned Reed-Muller words of one slot, of any set of ranks, for the PRM Detector and the
  OMP Peeler.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
