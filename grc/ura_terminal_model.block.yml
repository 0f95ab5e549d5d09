id: ura_terminal_model
label: Terminal Model
category: '[URA]/Simulate'
flags: [python]

parameters:
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: 1e6
  hide: part
- id: delay_us
  label: "Delay (\xB5s)"
  dtype: real
  default: '0'
- id: profile
  label: Multipath
  dtype: raw
  default: '''flat'''
  options: ['''flat''', '''epa''', '''veh-a''', '''etu''']
  option_labels: [Flat, EPA, Veh-A, ETU]
- id: fading
  label: Fading
  dtype: raw
  default: '''awgn'''
  options: ['''awgn''', '''rayleigh''', '''normalised''']
  option_labels: [None (AWGN), Rayleigh, 'Rayleigh, normalised']
- id: gain_db
  label: Gain (dB)
  dtype: real
  default: '0'
- id: carrier_offset
  label: Carrier offset (Hz)
  dtype: real
  default: '0'
- id: clock_offset_ppm
  label: Clock offset (ppm)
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
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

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
  make: ura.terminal_model(sample_rate=${sample_rate}, delay_us=${delay_us}, profile=${profile}, fading=${fading},
    gain_db=${gain_db}, carrier_offset=${carrier_offset}, clock_offset_ppm=${clock_offset_ppm}, linewidth=${linewidth},
    image_db=${image_db}, seed=${seed},
    max_doppler=${max_doppler}, saturation_db=${saturation_db})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_options(**{'delay_us': ${delay_us},
    'profile': ${profile}, 'fading': ${fading}, 'gain_db': ${gain_db},
    'carrier_offset': ${carrier_offset}, 'clock_offset_ppm': ${clock_offset_ppm},
    'linewidth': ${linewidth}, 'image_db': ${image_db},
    'max_doppler': ${max_doppler}, 'saturation_db': ${saturation_db}}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sample_rate}, ${seed}])

documentation: |-
  One terminal's radio, and the way from it to the receiver: delay, multipath, carrier and clock
  offsets, phase noise and an IQ image. The paths' gains are drawn once, from the seed, and change
  with time only under a Doppler frequency. The amplifier saturates the given number of dB over a
  transmitted beacon's power.

  Put one after each transmitter, sum them with an Add block and a Noise Source, and end with a
  Front End Model. Tags do not pass through it.

  Fixed while the flowgraph runs: Sample rate and Seed. The rest follow a slider or any other
  variable.

file_format: 1
