id: ura_payload_input
label: Payload Input
category: '[URA]/Transmit'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: users
  label: Users in a frame, at most
  dtype: int
  default: '1'
- id: queue_length
  label: Queue (PDUs)
  dtype: int
  default: '10000'
  hide: part
- id: pad
  label: Text and padding
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if pad else 'part' }

inputs:
- domain: message
  id: pdus

outputs:
- domain: stream
  dtype: byte
- domain: message
  id: sent
  optional: true

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.payload_input(${code}, users=${users}, queue_length=${queue_length}, pad=${pad})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_users(${users}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${queue_length}, ${pad}])

documentation: |-
  Turns PDUs of code.payload_size bytes into messages. A frame leaves as soon as a PDU waits.

  A PDU that is bad, or finds the queue full, is logged, counted and skipped.

  With Text and padding it also takes shorter PDUs and strings, such as a QT GUI Message Edit Box
  sends, and fills them up with zero bytes. A message that is too long is logged with a preset
  that fits. A QT GUI Message Entry says so in the window instead.

  Fixed while the flowgraph runs: Code, Queue and Text and padding. The rest follow a slider or
  any other variable.

file_format: 1
