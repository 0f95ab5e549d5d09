id: ura_zak_modulator
label: Zak-OTFS Modulator
category: '[URA]/Zak-OTFS'
flags: [python]

parameters:
- id: delay_bins
  label: Delay bins (M)
  dtype: int
  default: '31'
- id: doppler_bins
  label: Doppler bins (N)
  dtype: int
  default: '37'
- id: delay_rolloff
  label: Delay roll-off
  dtype: real
  default: '0.6'
- id: doppler_rolloff
  label: Doppler roll-off
  dtype: real
  default: '0.6'
- id: oversampling
  label: Oversampling
  dtype: int
  default: '2'

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.zak_block(ura.zak_modem(delay_bins=${delay_bins}, doppler_bins=${doppler_bins}, delay_rolloff=${delay_rolloff},
    doppler_rolloff=${doppler_rolloff}, oversampling=${oversampling}), "modulate")
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${delay_bins}, ${doppler_bins}, ${delay_rolloff},
    ${doppler_rolloff}, ${oversampling}])

documentation: |-
  Each M x N symbols, Doppler running fastest, become one burst with root-raised-cosine
  shaping in delay and in Doppler.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
