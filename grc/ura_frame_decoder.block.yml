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
  dtype: raw
  default: '''normal'''
  options: ['''fast''', '''normal''', '''high''']
  option_labels: [fast, normal, high]
- id: method
  label: Method
  dtype: raw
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
- id: pad
  label: Text and padding
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if pad else 'part' }
- id: decoder
  label: Own decoder
  dtype: raw
  default: None
  hide: ${ 'part' if decoder is None else 'none' }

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
- domain: message
  id: text
  optional: true
  hide: ${ not pad }

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.frame_decoder(${code}, effort=${effort}, antennas=${antennas}, threads=${threads}, live=${live},
    gain=${gain}, max_delay=${max_delay}, method=${method}, pad=${pad}, decoder=${decoder})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_effort(${effort}))
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_options(**{'gain': ${gain},
    'max_delay': ${max_delay}, 'method': ${method}}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${antennas}, ${threads}, ${live}, ${pad},
    ${decoder}])

documentation: |-
  Decodes whole frames, starting with the first sample. Each message leaves on "pdus" with
  frame, snr_db, gain and delay; each frame is reported on "frames".

  Known gain is the amplitude of every user, or None for an unknown complex gain each. The
  decoder is told neither the number of users nor the noise.

  Own decoder is a function of (code, y) that gives the messages, from a Python Module block.

  With a live source, a decoder that falls behind lowers its effort and then drops frames.
  Otherwise it holds the source back.

  With Text and padding, PDUs leave without the zero bytes at their ends, and each message also
  leaves on "text" as a string, with \xNN for each byte that is not printable. GNU Radio never
  frees a string, so after 65,536 different ones new texts leave only as PDUs.

  Fixed while the flowgraph runs: Code, Antennas, Threads, Live source, Text and padding and Own
  decoder. The rest follow a slider or any other variable.

file_format: 1
