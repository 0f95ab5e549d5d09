id: ura_chirrup_code
label: CHIRRUP Code
category: '[URA]/Codes'
flags: [show_id, python]

parameters:
- id: m
  label: m (log2 samples a slot)
  dtype: int
  default: '8'
- id: p
  label: p (log2 slots a patch)
  dtype: int
  default: '6'
- id: r
  label: r (log2 patches)
  dtype: int
  default: '0'
- id: parity_bits
  label: Parity bits
  dtype: raw
  default: None
  hide: ${ 'none' if r > 0 else 'part' }
- id: real
  label: Real chirps
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: crc_bits
  label: CRC (bits)
  dtype: int
  default: '0'
- id: scramble
  label: Scramble
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

value: ${ ura.chirrup_code(m=m, p=p, r=r, parity_bits=parity_bits, real=real, crc_bits=crc_bits, scramble=scramble)
  }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.chirrup_code(m=${m}, p=${p}, r=${r}, parity_bits=${parity_bits},
    real=${real}, crc_bits=${crc_bits}, scramble=${scramble})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${m}, ${p}, ${r}, ${parity_bits}, ${real},
    ${crc_bits}, ${scramble}])

documentation: |-
  A CHIRRUP waveform: 2^r patches of 2^p slots of 2^m samples. Give this block's ID to every
  block of the link.

  Parity bits is a list with one entry for each patch, the first being 0. None gives the
  paper's: [0], [0, 15] or [0, 10, 10, 15].

  The CRC comes out of the message bits. Scrambling makes counters and text behave as random
  messages do; without it and the CRC the frames are the authors'.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
