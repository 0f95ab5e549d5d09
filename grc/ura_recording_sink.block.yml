id: ura_recording_sink
label: Recording Sink
category: '[URA]/Recordings'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: recording.sigmf-meta
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6
- id: code
  label: Code
  dtype: raw
  default: None
- id: datatype
  label: Datatype
  dtype: enum
  default: None
  options: [None, '''cf32''', '''ci16''', '''ci8''', '''cu8''']
  option_labels: [By the suffix or cf32, cf32, ci16, ci8, cu8]
- id: channels
  label: Channels
  dtype: int
  default: '1'
  hide: part
- id: frequency
  label: Frequency (Hz)
  dtype: raw
  default: None
  hide: part
- id: overwrite
  label: Overwrite
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${channels}

asserts:
- ${ ura.companion.check(ura.recording_sink.check) }

templates:
  imports: from gnuradio import ura
  make: ura.recording_sink(${path}, sample_rate=${sample_rate}, code=${code}, datatype=${datatype}, channels=${channels},
    frequency=${frequency}, overwrite=${overwrite})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${path}, ${sample_rate}, ${frequency}, ${overwrite}])

documentation: |-
  Writes SigMF; a name that ends in .sigmf gives an archive. With a code, `gr_ura receive`
  reads the recording with no flags. A named pipe, standard output (-) and a file with a raw
  suffix, such as .ci16 or .dat, get the samples alone.

  If the disk fills, the recording ends there with an error in the log, and the flowgraph's
  other branches go on.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
