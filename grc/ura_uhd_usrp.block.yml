id: ura_uhd_usrp
label: USRP Settings
category: '[URA]/Radios'
flags: [show_id, python]

parameters:
- id: device
  label: Device arguments
  dtype: string
  default: type=ura_virtual
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6
- id: frequency
  label: Frequency (Hz)
  dtype: real
  default: 915e6
- id: reference
  label: Reference
  dtype: enum
  default: None
  options: [None, '''internal''', '''external''', '''gpsdo''']
  option_labels: [As the set-up needs, Internal, External, GPSDO]
  hide: part
- id: lo_offset
  label: LO offset (Hz)
  dtype: real
  default: '0'
  hide: part
- id: bandwidth
  label: Bandwidth (Hz)
  dtype: raw
  default: None
  hide: part
- id: rx_antenna
  label: Receive antenna
  dtype: string
  default: ''
  hide: part
- id: tx_antenna
  label: Transmit antenna
  dtype: string
  default: ''
  hide: part
- id: subdevice
  label: Subdevice
  dtype: string
  default: ''
  hide: part

value: ${ ura.usrp('') }

asserts:
- ${ 1e3 <= sample_rate <= 1e9 }
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.usrp(${device}, ${sample_rate}, ${frequency}, reference=${reference},
    lo_offset=${lo_offset}, bandwidth=${bandwidth}, rx_antenna=${rx_antenna}, tx_antenna=${tx_antenna},
    subdevice=${subdevice})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${device}, ${sample_rate}, ${frequency},
    ${lo_offset}, ${bandwidth}, ${rx_antenna}, ${tx_antenna}, ${subdevice}])

documentation: |-
  One radio's settings. Give this block's ID to a USRP Transmitter or a USRP Receiver, which opens
  the radio. type=ura_virtual needs no hardware.

  What is left empty or None is the radio's own choice. A rate that the radio coerces, and a
  frequency, gain or bandwidth that it clips, is logged as a warning.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
