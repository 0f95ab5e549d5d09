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
- ${ 1 <= users <= 10000 }
- ${ queue_length >= users }

templates:
  imports: from gnuradio import ura
  make: ura.payload_input(${code}, users=${users}, queue_length=${queue_length})

documentation: |-
  Turns PDUs of code.payload_size bytes into messages. A frame leaves as soon as a PDU waits.

  A PDU that is bad, or finds the queue full, is logged, counted and skipped.

file_format: 1
