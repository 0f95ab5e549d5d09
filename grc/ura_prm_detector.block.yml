id: ura_prm_detector
label: PRM Detector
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
  default: '''list'''
  options: ['''list''', '''paper''', '''exhaustive''']
  option_labels: [Ours, 'Projective, as published', Exhaustive]
- id: list_size
  label: Candidates (L)
  dtype: int
  default: '4'
  hide: part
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
    list_size=${list_size} if ${method} == 'paper' else None, max_delay=${max_delay})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_options(**{'method': ${method},
    'list_size': ${list_size} if ${method} == 'paper' else None,
    'false_alarm': ${false_alarm}, 'max_delay': ${max_delay}}))

documentation: |-
  Finds one word of a PRM Codebook in each slot. For many users take the OMP Peeler, and for a
  PRM Code the Frame Decoder. A slot that is zero or not finite is logged, counted and
  skipped. Only the projective search takes a number of candidates.

  Fixed while the flowgraph runs: Code. The rest follow a slider or any other variable.

file_format: 1
