id: ura_front_end_model
label: Front End Model
category: '[URA]/Simulate'
flags: [python]

parameters:
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6
  hide: part
- id: reference
  label: Reference amplitude
  dtype: real
  default: '0.25'
  hide: part
- id: carrier_offset
  label: Carrier offset (Hz)
  dtype: real
  default: '0'
  hide: part
- id: rx_linewidth
  label: Phase noise linewidth (Hz)
  dtype: real
  default: '0'
  hide: part
- id: tones
  label: Tones [(Hz, dB), ...]
  dtype: raw
  default: '[]'
  hide: part
- id: gain_step_db
  label: Gain step (dB)
  dtype: real
  default: '0'
  hide: part
- id: gain_step_interval
  label: Gain step interval (s)
  dtype: real
  default: '0.031'
  hide: part
- id: rx_image_db
  label: IQ image (dB, or None)
  dtype: raw
  default: None
  hide: part
- id: dc_db
  label: DC offset (dB, or None)
  dtype: raw
  default: None
  hide: part
- id: full_scale_db
  label: Full scale (dB, or None)
  dtype: raw
  default: None
  hide: part
- id: adc_bits
  label: ADC bits (0 is exact)
  dtype: int
  default: '0'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: impulse_share
  label: Share of samples hit by impulses
  dtype: real
  default: '0'
  hide: part
  category: Interference
- id: impulse_db
  label: Impulse level (dB)
  dtype: real
  default: '30'
  hide: part
  category: Interference
- id: impulse_width
  label: Impulse width (samples)
  dtype: int
  default: '1'
  hide: part
  category: Interference
- id: neighbours
  label: Neighbours [dict, ...]
  dtype: raw
  default: '[]'
  hide: part
  category: Interference

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ seed >= 0 }
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.front_end_model(sample_rate=${sample_rate}, reference=${reference}, carrier_offset=${carrier_offset},
    rx_linewidth=${rx_linewidth}, tones=${tones}, gain_step_db=${gain_step_db}, gain_step_interval=${gain_step_interval},
    rx_image_db=${rx_image_db}, dc_db=${dc_db}, full_scale_db=${full_scale_db}, adc_bits=${adc_bits}, seed=${seed},
    impulse_share=${impulse_share}, impulse_db=${impulse_db},
    impulse_width=${impulse_width}, neighbours=${neighbours})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda:
    self.${id}.set_options(**{'carrier_offset': ${carrier_offset}, 'rx_linewidth': ${rx_linewidth},
    'tones': ${tones}, 'gain_step_db': ${gain_step_db}, 'gain_step_interval': ${gain_step_interval},
    'rx_image_db': ${rx_image_db}, 'dc_db': ${dc_db}, 'full_scale_db': ${full_scale_db},
    'adc_bits': ${adc_bits},
    'impulse_share': ${impulse_share}, 'impulse_db': ${impulse_db},
    'impulse_width': ${impulse_width}, 'neighbours': ${neighbours}}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sample_rate}, ${reference}, ${seed}])

documentation: |-
  What a cheap receiver does to its input: a carrier offset, phase noise, interfering tones, steps
  in gain, an IQ image, a DC offset, clipping and quantisation, in that order.

  Levels are in dB over the reference amplitude, whose default is that of a transmitted beacon.
  The gain falls by the step and returns, after the interval each time. ADC bits need a full scale.

  The Interference tab adds impulses and other systems' transmitters, ahead of those faults. Each
  neighbour is a dict, such as {'kind': 'lora', 'frequency': 200e3, 'level_db': 10}. The kind 'fsk'
  also takes 'deviation' and 'bit_rate', and 'lora' takes 'bandwidth' and 'spreading_factor'. With
  a 'duty' under 1, a neighbour sends in that share of the intervals of 'burst_length' seconds.

  Fixed while the flowgraph runs: Sample rate, Reference amplitude and Seed. The rest follow a
  slider or any other variable.

file_format: 1
