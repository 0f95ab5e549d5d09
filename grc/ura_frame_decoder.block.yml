id: ura_frame_decoder
label: Frame Decoder
category: '[URA]/Receive'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: gain
  label: Known gain
  dtype: raw
  default: None
- id: max_delay
  label: Max delay (samples)
  dtype: real
  default: '0'
- id: effort
  label: Effort
  dtype: enum
  default: '''normal'''
  options: ['''fast''', '''normal''', '''high''']
  option_labels: [fast, normal, high]
- id: method
  label: Method
  dtype: enum
  default: '''list'''
  hide: part
  options: ['''list''', '''paper''']
  option_labels: [Ours, As published]
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part
- id: live
  label: Live source
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${antennas}

outputs:
- domain: message
  id: pdus
  optional: true
- domain: message
  id: frames
  optional: true

asserts:
- ${ 1 <= antennas <= 4 }
- ${ 1 <= threads <= 64 }
- ${ max_delay >= 0 }
- ${ gain is None or gain > 0 }

templates:
  imports: from gnuradio import ura
  make: ura.frame_decoder(${code}, effort=${effort}, antennas=${antennas}, threads=${threads}, live=${live},
    gain=${gain}, max_delay=${max_delay}, method=${method})
  callbacks:
  - set_effort(${effort})

documentation: |-
  Decodes whole frames, starting with the first sample. Each message leaves on "pdus" with
  frame, snr_db, gain and delay; each frame is reported on "frames".

  Known gain is the amplitude of every user, or None for an unknown complex gain each. The
  decoder is told neither the number of users nor the noise.

  With a live source, a decoder that falls behind lowers its effort and then drops frames.
  Otherwise it holds the source back.

file_format: 1
