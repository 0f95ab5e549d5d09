id: ura_prach_detector
label: PRACH Detector
category: '[URA]/Zak-OTFS'
flags: [python]

parameters:
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 30.72e6
- id: frequency_offset
  label: Frequency offset (Hz, or None)
  dtype: raw
  default: None
- id: logical_root
  label: Logical root
  dtype: raw
  default: None
- id: n_cs
  label: N_CS
  dtype: int
  default: '13'
  hide: ${ 'all' if logical_root is None else 'none' }
- id: subframe_start
  label: Subframe start (s)
  dtype: raw
  default: None
  hide: part
- id: false_alarm
  label: False alarms a millisecond
  dtype: real
  default: 1e-6
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${antennas}

outputs:
- domain: message
  id: pdus
  optional: true
- domain: message
  id: status
  optional: true

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.prach_detector(${sample_rate}, ${frequency_offset}, None if ${logical_root} == None else ura.prach_cell(${logical_root},
    ${n_cs}), ${subframe_start}, ${false_alarm}, ${antennas})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_false_alarm(${false_alarm}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sample_rate}, ${frequency_offset},
    ${logical_root}, ${n_cs}, ${subframe_start}, ${antennas}])

documentation: |-
  Finds LTE and NR preambles of format 0 anywhere in the stream. Each leaves as a PDU with no
  bytes, and with root, start, snr_db, frequency and carrier_offset.

  The frequency offset is that of the middle of the preambles' band. With None the band is found.

  With no logical root it searches all 838 roots, which only just keeps up with a radio. With the
  cell's root and N_CS it also gives index and timing_advance.

  Fixed while the flowgraph runs: Sample rate, Frequency offset, Logical root, N_CS, Subframe start
  and Antennas. The rest follow a slider or any other variable.

file_format: 1
