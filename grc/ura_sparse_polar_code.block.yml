id: ura_sparse_polar_code
label: Sparse Polar Code
category: '[URA]/Codes'
flags: [show_id, python]

parameters:
- id: message_bits
  label: Message (bits)
  dtype: int
  default: '100'
- id: frame_length
  label: Frame (samples)
  dtype: int
  default: '15000'
- id: pointer_bits
  label: Pointer (bits)
  dtype: int
  default: '15'
  hide: part
- id: polar_length
  label: Polar length
  dtype: int
  default: '512'
- id: crc_bits
  label: CRC (bits)
  dtype: int
  default: '10'
  hide: part
- id: pilot_length
  label: Pilots (samples)
  dtype: int
  default: '0'
- id: pilot_share
  label: Pilots' share of the energy
  dtype: real
  default: '0'
  hide: part
- id: power_classes
  label: Power classes
  dtype: int
  default: '1'
  hide: part
- id: power_span_db
  label: Their span (dB)
  dtype: real
  default: '0'
  hide: part
- id: subframes
  label: Subframes
  dtype: int
  default: '0'
  hide: part

value: ${ ura.sparse_polar_code(message_bits=message_bits, frame_length=frame_length,
  pointer_bits=pointer_bits, polar_length=polar_length, crc_bits=crc_bits,
  pilot_length=pilot_length, pilot_share=pilot_share, power_classes=power_classes,
  power_span_db=power_span_db, subframes=subframes) }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.sparse_polar_code(message_bits=${message_bits}, frame_length=${frame_length},
    pointer_bits=${pointer_bits}, polar_length=${polar_length}, crc_bits=${crc_bits},
    pilot_length=${pilot_length}, pilot_share=${pilot_share},
    power_classes=${power_classes}, power_span_db=${power_span_db}, subframes=${subframes})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${message_bits}, ${frame_length},
    ${pointer_bits}, ${polar_length}, ${crc_bits}, ${pilot_length}, ${pilot_share},
    ${power_classes}, ${power_span_db}, ${subframes}])

documentation: |-
  A short polar word for each user, on a few scattered positions. The Designed Code block
  chooses these parameters for you. Give this block's ID to every block of the link.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
