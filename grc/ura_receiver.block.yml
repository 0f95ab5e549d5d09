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
  dtype: raw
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
- id: pad
  label: Text and padding
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if pad else 'part' }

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
- domain: message
  id: status
  optional: true
- domain: message
  id: text
  optional: true
  hide: ${ not pad }

asserts:
- ${ ura.companion.check(ura.receiver.parts) }

templates:
  imports: from gnuradio import ura
  make: ura.receiver(${code}, max_delay=${max_delay}, framing=${framing}, antennas=${antennas}, sample_rate=${sample_rate},
    equalise=${equalise}, effort=${effort}, threads=${threads}, live=${live}, pad=${pad})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_effort(${effort}))
  - >-
    ura.companion.apply(self, '${id}', lambda:
    self.${id}.set_options(**{'max_delay': ${max_delay}}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sample_rate}, ${antennas}, ${threads}, ${live},
    ${equalise}, ${pad}])

documentation: |-
  The whole receiver: a radio's samples go in, and a PDU for each message comes out, with
  frame, snr_db, gain, delay and rx_time. A max delay of None is what the code tolerates.

  With beacon framing it finds beacons, and corrects carrier and clock offsets. With clock
  framing a period begins at each multiple of its length on the radio's clock, as an access
  point or radios that share 10 MHz and PPS need. "timing" drives a transmitter's timed
  bursts.

  It removes DC, tones, impulses, other transmitters and IQ images, follows steps in gain, levels
  its antennas, and logs why a signal is bad.

  Turn Live source on for a radio: a receiver that falls behind then lowers its effort, and at
  last drops frames.

  With Text and padding, PDUs leave without the zero bytes at their ends, and each message also
  leaves on "text" as a string, with \xNN for each byte that is not printable. GNU Radio never
  frees a string, so after 65,536 different ones new texts leave only as PDUs.

  "status" tells a QT GUI Receiver View whether it is locked, its counts, and what is wrong with
  the signal or with keeping up with it.

  Fixed while the flowgraph runs: Code, Framing, Sample rate, Antennas, Threads, Live source,
  Equalise by the beacon and Text and padding. The rest follow a slider or any other variable.

file_format: 1
