id: ura_soapy_radio
label: SoapySDR Settings
category: '[URA]/Radios'
flags: [show_id, python]

parameters:
- id: device
  label: Device arguments
  dtype: string
  default: driver=ura_virtual,model=hackrf
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6
- id: frequency
  label: Frequency (Hz)
  dtype: real
  default: 915e6
- id: radio_rate
  label: Radio's rate (Hz)
  dtype: raw
  default: None
  hide: part
- id: lo_offset
  label: LO offset (Hz)
  dtype: raw
  default: None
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

value: ${ ura.soapy_radio('driver=ura_virtual') }

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.soapy_radio(${device}, ${sample_rate}, ${frequency},
    lo_offset=${lo_offset}, bandwidth=${bandwidth}, rx_antenna=${rx_antenna}, tx_antenna=${tx_antenna},
    radio_rate=${radio_rate})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${device}, ${sample_rate}, ${frequency},
    ${radio_rate}, ${lo_offset}, ${bandwidth}, ${rx_antenna}, ${tx_antenna}])

documentation: |-
  The settings of a radio that SoapySDR drives, such as driver=rtlsdr or driver=hackrf. Give this
  block's ID to a USRP Transmitter or a USRP Receiver, in the Population set-up. The other set-ups
  need timed bursts, which gr-soapy cannot send. driver=ura_virtual needs no hardware, and takes
  model=rtlsdr or model=hackrf.

  The sample rate and the frequency are the signal's. The radio runs at a higher rate that it has,
  and is tuned beside the signal, so that its DC spike does no harm. Radio's rate and LO offset
  choose those by hand, and None leaves the choice to this block.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
