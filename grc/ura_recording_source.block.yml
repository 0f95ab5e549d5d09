id: ura_recording_source
label: Recording Source
category: '[URA]/Recordings'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
  default: '""'
- id: raw_format
  label: Raw format
  dtype: enum
  default: None
  hide: part
  options: [None, '''cf32''', '''ci16''', '''ci8''', '''cu8''']
  option_labels: [From the file, cf32, ci16, ci8, cu8]
- id: channels
  label: Channels
  dtype: int
  default: '1'
  hide: part

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${channels}

asserts:
- ${ 1 <= channels <= 64 }

templates:
  imports: from gnuradio import ura
  make: ura.recording_source(${path}, raw_format=${raw_format})

documentation: |-
  Plays a SigMF recording (its -meta or -data file, base name or archive) or a raw IQ file,
  once, at its own sample rate. Channels must be the recording's.

file_format: 1
