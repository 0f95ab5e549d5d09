id: ura_usrp_receiver
label: USRP Receiver
category: '[URA]/Radios'
flags: [python, throttle]

parameters:
- id: radio
  label: Radio
  dtype: raw
  default: radio
- id: code
  label: Code
  dtype: raw
  default: code
- id: setup
  label: Set-up
  dtype: enum
  default: population
  options: [population, access-point, shared-clock]
  option_labels: [Population, Access point, Shared clock]
- id: tx_gain_db
  label: Transmit gain (dB)
  dtype: real
  default: '0'
  hide: ${ 'none' if setup == 'access-point' else 'all' }
- id: rx_gain_db
  label: Receive gain (dB)
  dtype: raw
  default: None
- id: lead
  label: Lead (s)
  dtype: real
  default: '0.2'
  hide: ${ 'part' if setup == 'access-point' else 'all' }
- id: advance
  label: Advance (samples)
  dtype: real
  default: '0'
  hide: ${ 'part' if setup == 'access-point' else 'all' }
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

outputs:
- label: samples
  domain: stream
  dtype: complex
  multiplicity: ${antennas}
  optional: true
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
- ${ 0 <= lead <= 10 }

templates:
  imports: from gnuradio import ura
  make: ura.usrp_receiver(${radio}, ${code}, '${setup}', rx_gain_db=${rx_gain_db}, tx_gain_db=${tx_gain_db},
    antennas=${antennas}, lead=${lead}, advance=${advance}, max_delay=${max_delay}, effort=${effort},
    threads=${threads})
  callbacks:
  - set_effort(${effort})

documentation: |-
  A USRP and a live URA Receiver: a PDU for each message comes out. It is what
  `gr_ura receive --device` runs. The stream outputs carry the radio's samples, for a display or
  a recording.

  An access point also sends beacons. A receive gain of None is the middle of the radio's range,
  and a max delay of None is what the code tolerates. In Python, call counts().

file_format: 1
