id: ura_grassmannian_quantizer
label: Grassmannian Quantizer
category: '[URA]/One slot'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: method
  label: Search
  dtype: enum
  default: '''list'''
  options: ['''list''', '''exhaustive''', '''chirpra''', '''bfs''', '''bfs-ordered''', '''bfs-projected''',
    '''bfs-projected-ordered''']
  option_labels: [list, exhaustive, chirpra, bfs, bfs-ordered, bfs-projected, bfs-projected-ordered]
- id: list_size
  label: List size
  dtype: raw
  default: None
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.grassmannian_quantizer(${code}, method=${method}, list_size=${list_size})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${list_size}])

documentation: |-
  Each vector becomes the bits of the nearest word, whatever its gain. The Chirp Encoder turns
  them back into that word. A vector that is zero or not finite is logged, counted and
  skipped.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
