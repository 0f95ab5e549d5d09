id: ura_chirp_codebook
label: Chirp Codebook
category: '[URA]/Codes'
flags: [show_id, python]

parameters:
- id: dimension
  label: Dimension
  dtype: int
  default: '72'
- id: covers
  label: Covers
  dtype: raw
  default: '9'
- id: delsarte_goethals
  label: Delsarte-Goethals order
  dtype: raw
  default: None
  hide: part

value: ${ ura.chirp_codebook(dimension=dimension, covers=covers, delsarte_goethals=delsarte_goethals)
  }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.chirp_codebook(dimension=${dimension}, covers=${covers}, delsarte_goethals=${delsarte_goethals})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${dimension}, ${covers}, ${delsarte_goethals}])

documentation: |-
  Chirps of one slot, in a dimension whose prime factors are at most 13. Give this block's ID
  to every block of the link.

  Covers is a count, the trivial cover included, or a list of matrices. In a power of two with
  one cover, an order keeps that Delsarte-Goethals subset; 0 is Kerdock's.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
