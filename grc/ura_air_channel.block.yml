id: ura_air_channel
label: Air Channel
category: '[URA]/Simulate'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '20'
- id: fading
  label: Fading
  dtype: raw
  default: '''rayleigh'''
  options: ['''awgn''', '''rayleigh''', '''normalised''']
  option_labels: [None (AWGN), Rayleigh, 'Rayleigh, normalised']
- id: profile
  label: Multipath
  dtype: raw
  default: '''flat'''
  options: ['''flat''', '''epa''', '''veh-a''', '''etu''']
  option_labels: [Flat, EPA, Veh-A, ETU]
- id: max_delay_us
  label: "Max delay (\xB5s)"
  dtype: real
  default: '8'
- id: max_carrier_offset
  label: Max carrier offset (Hz)
  dtype: real
  default: '50'
- id: max_clock_offset_ppm
  label: Max clock offset (ppm)
  dtype: real
  default: '0'
  hide: part
- id: linewidth
  label: Phase noise linewidth (Hz)
  dtype: real
  default: '0'
  hide: part
- id: image_db
  label: IQ image (dB, or None)
  dtype: raw
  default: None
  hide: part
- id: max_doppler
  label: Max Doppler (Hz)
  dtype: real
  default: '0'
  hide: part
- id: saturation_db
  label: Amplifier saturation (dB, or None)
  dtype: raw
  default: None
  hide: part
- id: power_spread_db
  label: Power spread (dB)
  dtype: real
  default: '0'
  hide: part
- id: beacon_db
  label: Beacon power (dB)
  dtype: real
  default: '0'
  hide: part
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: carrier_offset
  label: Carrier offset (Hz)
  dtype: real
  default: '0'
  hide: part
  category: Receiver
- id: rx_linewidth
  label: Phase noise linewidth (Hz)
  dtype: real
  default: '0'
  hide: part
  category: Receiver
- id: tones
  label: Tones [(Hz, dB), ...]
  dtype: raw
  default: '[]'
  hide: part
  category: Receiver
- id: gain_step_db
  label: Gain step (dB)
  dtype: real
  default: '0'
  hide: part
  category: Receiver
- id: gain_step_interval
  label: Gain step interval (s)
  dtype: real
  default: '0.031'
  hide: part
  category: Receiver
- id: rx_image_db
  label: IQ image (dB, or None)
  dtype: raw
  default: None
  hide: part
  category: Receiver
- id: dc_db
  label: DC offset (dB, or None)
  dtype: raw
  default: None
  hide: part
  category: Receiver
- id: full_scale_db
  label: Full scale (dB, or None)
  dtype: raw
  default: None
  hide: part
  category: Receiver
- id: adc_bits
  label: ADC bits (0 is exact)
  dtype: int
  default: '0'
  hide: part
  category: Receiver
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
  multiplicity: ${antennas}

asserts:
- ${ seed >= 0 }
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.multiuser_air_channel(ura.air_channel(${code}, fading=${fading}, profile=${profile}, max_delay_us=${max_delay_us},
    max_carrier_offset=${max_carrier_offset}, max_clock_offset_ppm=${max_clock_offset_ppm}, linewidth=${linewidth},
    image_db=${image_db}, power_spread_db=${power_spread_db}, beacon_db=${beacon_db}, sample_rate=${sample_rate},
    antennas=${antennas}, seed=${seed}, carrier_offset=${carrier_offset}, rx_linewidth=${rx_linewidth}, tones=${tones},
    gain_step_db=${gain_step_db}, gain_step_interval=${gain_step_interval}, rx_image_db=${rx_image_db}, dc_db=${dc_db},
    full_scale_db=${full_scale_db}, adc_bits=${adc_bits},
    max_doppler=${max_doppler}, saturation_db=${saturation_db},
    impulse_share=${impulse_share}, impulse_db=${impulse_db},
    impulse_width=${impulse_width}, neighbours=${neighbours}), ${ebn0_db})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_ebn0_db(${ebn0_db}))
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_options(**{'fading': ${fading},
    'profile': ${profile}, 'max_delay_us': ${max_delay_us},
    'max_carrier_offset': ${max_carrier_offset}, 'max_clock_offset_ppm': ${max_clock_offset_ppm},
    'linewidth': ${linewidth}, 'image_db': ${image_db}, 'power_spread_db': ${power_spread_db},
    'beacon_db': ${beacon_db}, 'carrier_offset': ${carrier_offset}, 'rx_linewidth': ${rx_linewidth},
    'tones': ${tones}, 'gain_step_db': ${gain_step_db}, 'gain_step_interval': ${gain_step_interval},
    'rx_image_db': ${rx_image_db}, 'dc_db': ${dc_db}, 'full_scale_db': ${full_scale_db},
    'adc_bits': ${adc_bits},
    'max_doppler': ${max_doppler}, 'saturation_db': ${saturation_db},
    'impulse_share': ${impulse_share}, 'impulse_db': ${impulse_db},
    'impulse_width': ${impulse_width}, 'neighbours': ${neighbours}}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sample_rate}, ${antennas}, ${seed}])

documentation: |-
  Takes one frame from each user, and gives the samples that a receiver's radio would get from
  that many separate terminals, with a beacon and noise. Connect it to a URA Receiver.

  Each terminal draws its own delay, paths, offsets and power for each frame. With a Doppler
  frequency its paths change within the frame. Its amplifier saturates the given number of dB over
  its mean power. The Receiver and Interference tabs have the parameters of the Front End Model,
  in dB over a mean terminal's power. A neighbour is written as
  {'kind': 'lora', 'frequency': 200e3, 'level_db': 10}.

  Fixed while the flowgraph runs: Code, Sample rate, Antennas and Seed. The rest follow a slider
  or any other variable.

file_format: 1
