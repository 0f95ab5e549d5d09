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
  options: [None, '''cf32''', '''ci16''', '''ci8''', '''cu8''', '''cf64''', '''ci32''', '''cf32_be''',
    '''ci16_be''']
  option_labels: [From the file, cf32, ci16, ci8, cu8, cf64, ci32, cf32_be, ci16_be]
- id: channels
  label: Channels
  dtype: int
  default: '1'
  hide: part
- id: sample_rate
  label: Output rate (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if sample_rate is None else 'none' }
- id: frequency
  label: Signal frequency (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if frequency is None else 'none' }
- id: file_rate
  label: File's rate (Hz)
  dtype: raw
  default: None
  hide: part
- id: centre_frequency
  label: File's centre (Hz)
  dtype: raw
  default: None
  hide: part
- id: only
  label: Recording in archive
  dtype: string
  default: ''
  hide: part

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${channels}

asserts:
- ${ 1 <= channels <= 64 }
- ${ ura.companion.check(ura.recording_source.check) }

templates:
  imports: from gnuradio import ura
  make: ura.recording_source(${path}, raw_format=${raw_format}, sample_rate=${sample_rate}, frequency=${frequency},
    file_rate=${file_rate}, centre_frequency=${centre_frequency}, only=${only})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${path}, ${sample_rate}, ${frequency}, ${file_rate},
    ${centre_frequency}, ${only}])

documentation: |-
  Plays SigMF (its -meta or -data file, base name or archive), IQ WAV, raw IQ, a named pipe,
  or standard input (-), once. Channels must be the recording's. A pipe is cf32, unless its
  suffix or Raw format says otherwise.

  Output rate: resamples, and keeps the times in rx_time tags right. None keeps the file's rate.
  Signal frequency: is moved to the centre. None moves nothing.
  File's rate, File's centre: for a file that does not say them, or says them wrongly.
  Recording in archive: the name of the one to play. If it is empty, all are played in turn.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
