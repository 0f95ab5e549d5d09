id: ura_omp_peeler
label: OMP Peeler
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
  options: ['''list''', '''chirpra''', '''paper''', '''exhaustive''']
  option_labels: [Ours, ChirpRA (chirps), Projective (PRM), Exhaustive]
- id: effort
  label: Effort
  dtype: raw
  default: '''normal'''
  options: ['''fast''', '''normal''', '''high''']
  option_labels: [fast, normal, high]
- id: false_alarm
  label: False alarms a slot
  dtype: real
  default: 1e-3
- id: max_users
  label: Max users
  dtype: raw
  default: None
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
- domain: stream
  dtype: complex
  label: residual
  optional: true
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
  make: ura.slot_decoder(${code}, effort=${effort}, method=${method}, false_alarm=${false_alarm}, max_users=${max_users},
    max_delay=${max_delay})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_effort(${effort}))
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_options(**{'method': ${method},
    'false_alarm': ${false_alarm}, 'max_users': ${max_users}, 'max_delay': ${max_delay}}))

documentation: |-
  Finds the users of a chirp or PRM codebook in each slot, and stops by itself. The output is
  what is left once they are subtracted. A slot that is zero or not finite is logged, counted
  and skipped.

  Fixed while the flowgraph runs: Code. The rest follow a slider or any other variable.

file_format: 1
