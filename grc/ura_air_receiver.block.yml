id: ura_air_receiver
label: Air Receiver
category: '[URA]/Receive'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: framing
  label: Framing
  dtype: enum
  default: '''beacon'''
  options: ['''beacon''', '''clock''']
  option_labels: [Beacon, Radio's clock]
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: false_alarm
  label: False beacons in 1e6 samples
  dtype: real
  default: 1e-6
  hide: part
- id: equalise
  label: Equalise by the beacon
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${antennas}

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${antennas}
  optional: true
- domain: message
  id: timing
  optional: true
- domain: message
  id: status
  optional: true

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.air_receiver(${code}, framing=${framing}, antennas=${antennas}, sample_rate=${sample_rate},
    false_alarm=${false_alarm}, equalise=${equalise})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sample_rate}, ${antennas}, ${false_alarm},
    ${equalise}])

documentation: |-
  Cuts frames out of a radio's samples, for the Frame Decoder. A terminal leaves the outputs
  unconnected.

  With beacon framing it finds beacons, and corrects DC, carrier and clock offsets. With clock
  framing a period begins at each multiple of its length on the radio's clock, as an access
  point or radios that share 10 MHz and PPS need. "timing" drives a transmitter's timed
  bursts.

  "status" tells a QT GUI Receiver View whether it is locked, its counts, and what is wrong with
  the signal.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
