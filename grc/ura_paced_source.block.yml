id: ura_paced_source
label: Paced Message Source
category: '[URA]/Transmit'
flags: [python, throttle]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: users
  label: Users
  dtype: int
  default: '100'
- id: frame_rate
  label: Frames a second
  dtype: real
  default: '30'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

outputs:
- domain: stream
  dtype: byte
- domain: message
  id: sent
  optional: true

asserts:
- ${ frame_rate > 0 }
- ${ seed >= 0 }
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.message_source(${code}, users=${users}, seed=${seed}, frame_rate=${frame_rate})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_users(${users}))
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_frame_rate(${frame_rate}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${seed}])

documentation: |-
  A Message Source of random messages that sets the pace of a simulation, in place of a throttle.
  Frames then do not pile up in the buffers, so a slider shows its effect at once.

  Fixed while the flowgraph runs: Code and Seed. The rest follow a slider or any other variable.

file_format: 1
