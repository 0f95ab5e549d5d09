id: ura_slot_mapper
label: Slot Pattern Mapper
category: '[URA]/Transmit'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: sum_users
  label: Sum users
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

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
  make: ura.slot_mapper(${code}, sum_users=${sum_users})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sum_users}])

documentation: |-
  Puts each user's words in their slots of a frame.

  For the Multi-User Channel, which needs each user alone, leave Sum users off. Turn it on for
  one frame that holds them all.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
