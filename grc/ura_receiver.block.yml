id: ura_receiver
label: URA Receiver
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
- id: max_delay
  label: Max delay (samples)
  dtype: raw
  default: None
  hide: part
- id: effort
  label: Effort
  dtype: enum
  default: '''normal'''
  options: ['''fast''', '''normal''', '''high''']
  option_labels: [fast, normal, high]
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
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
- domain: message
  id: pdus
  optional: true
- domain: message
  id: frames
  optional: true
- domain: message
  id: timing
  optional: true

asserts:
- ${ 1 <= antennas <= 4 }
- ${ 1 <= threads <= 64 }

templates:
  imports: from gnuradio import ura
  make: ura.receiver(${code}, max_delay=${max_delay}, framing=${framing}, antennas=${antennas}, sample_rate=${sample_rate},
    equalise=${equalise}, effort=${effort}, threads=${threads}, live=${live})
  callbacks:
  - set_effort(${effort})

documentation: |-
  The whole receiver: a radio's samples go in, and a PDU for each message comes out, with
  frame, snr_db, gain, delay and rx_time. A max delay of None is what the code tolerates.

  With beacon framing it finds beacons, and corrects carrier and clock offsets. With clock
  framing a period begins at each multiple of its length on the radio's clock, as an access
  point or radios that share 10 MHz and PPS need. "timing" drives a transmitter's timed
  bursts.

  It removes DC, tones and the IQ image, follows steps in gain, and logs why a signal is bad.

  Turn Live source on for a radio: a receiver that falls behind then lowers its effort, and at
  last drops frames.

file_format: 1
