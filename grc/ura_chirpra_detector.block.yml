id: ura_chirpra_detector
label: ChirpRA Detector
category: '[URA]/One slot'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: method
  label: Search
  dtype: raw
  default: '''chirpra'''
  options: ['''chirpra''', '''list''', '''exhaustive''']
  option_labels: ['ChirpRA, as published', Folding beam, Exhaustive]
- id: false_alarm
  label: False alarms a slot
  dtype: real
  default: '1'
  hide: part
- id: max_delay
  label: Max delay (samples)
  dtype: real
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: pdus
  optional: true
- domain: message
  id: frames
  optional: true

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.slot_decoder(${code}, method=${method}, false_alarm=${false_alarm}, max_users=1,
    max_delay=${max_delay})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_options(**{'method': ${method},
    'false_alarm': ${false_alarm}, 'max_delay': ${max_delay}}))

documentation: |-
  Finds one chirp in each slot, under any complex gain. With false alarms of 1 it always gives
  its best word. A slot that is zero or not finite is logged, counted and skipped.

  Fixed while the flowgraph runs: Code. The rest follow a slider or any other variable.

file_format: 1
