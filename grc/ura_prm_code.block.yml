id: ura_prm_code
label: PRM Code
category: '[URA]/Codes'
flags: [show_id, python]

parameters:
- id: message_bits
  label: Message (bits)
  dtype: int
  default: '100'
- id: m
  label: m (log2 samples a slot)
  dtype: int
  default: '7'
- id: p
  label: p (log2 slots)
  dtype: int
  default: '8'
- id: r
  label: r (log2 slots a user)
  dtype: int
  default: '5'
- id: ranks
  label: Ranks
  dtype: raw
  default: None
  hide: part
- id: prefix_bits
  label: Prefix (bits)
  dtype: int
  default: '11'
  hide: part
- id: symbol_bits
  label: Symbol (bits)
  dtype: int
  default: '7'
  hide: part
- id: outer
  label: Outer code
  dtype: string
  default: reed-solomon
  options: [reed-solomon, t-tree]
  option_labels: [Reed-Solomon, t-tree]
- id: t
  label: t (symbols missed)
  dtype: int
  default: '12'
  hide: ${ 'none' if outer == 't-tree' else 'all' }
- id: crc_bits
  label: CRC (bits)
  dtype: int
  default: '16'
  hide: part

value: ${ ura.prm_code(message_bits=message_bits, m=m, p=p, r=r, ranks=ranks, prefix_bits=prefix_bits,
  symbol_bits=symbol_bits, outer=outer, t=t, crc_bits=crc_bits) }

templates:
  imports: from gnuradio import ura
  var_make: self.${id} = ${id} = ura.prm_code(message_bits=${message_bits}, m=${m}, p=${p}, r=${r}, ranks=${ranks},
    prefix_bits=${prefix_bits}, symbol_bits=${symbol_bits}, outer=${outer}, t=${t}, crc_bits=${crc_bits})
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${message_bits}, ${m}, ${p}, ${r}, ${ranks},
    ${prefix_bits}, ${symbol_bits}, ${outer}, ${t}, ${crc_bits}])

documentation: |-
  Patterned Reed-Muller access. A message's prefix chooses 2^r of the 2^p slots, and each
  carries the prefix and one symbol of the outer code. Ranks of None is [m]. Give this block's
  ID to every block of the link.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
