id: ura_multiuser_channel
label: Multi-User Channel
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
  default: '8'
- id: fading
  label: Fading
  dtype: raw
  default: '''awgn'''
  options: ['''awgn''', '''rayleigh''', '''rayleigh_per_slot''', '''normalised''']
  option_labels: [None (AWGN), Rayleigh, Rayleigh in each slot, 'Rayleigh, normalised']
- id: random_phase
  label: Random phase in each slot
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: max_delay
  label: Max delay (samples)
  dtype: real
  default: '0'
  hide: part
- id: max_carrier_offset
  label: Max carrier offset (Hz)
  dtype: real
  default: '0'
  hide: part
- id: power_spread_db
  label: Power spread (dB)
  dtype: real
  default: '0'
  hide: part
- id: profile
  label: Multipath
  dtype: raw
  default: '''flat'''
  hide: part
  options: ['''flat''', '''epa''', '''veh-a''', '''etu''']
  option_labels: [Flat, EPA, Veh-A, ETU]
- id: paths
  label: Paths
  dtype: raw
  default: '[]'
  hide: part
- id: max_doppler
  label: Max Doppler (Hz)
  dtype: real
  default: '0'
  hide: part
- id: delay_rolloff
  label: Delay roll-off
  dtype: real
  default: '0'
  hide: part
- id: doppler_rolloff
  label: Doppler roll-off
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
  make: ura.multiuser_channel(ura.channel(${code}, fading=${fading}, random_phase=${random_phase}, max_delay=${max_delay},
    max_carrier_offset=${max_carrier_offset}, power_spread_db=${power_spread_db}, profile=${profile},
    sample_rate=${sample_rate}, antennas=${antennas}, seed=${seed}, max_doppler=${max_doppler}, paths=${paths},
    delay_rolloff=${delay_rolloff}, doppler_rolloff=${doppler_rolloff}), ${ebn0_db})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_ebn0_db(${ebn0_db}))
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_options(**{'fading': ${fading},
    'random_phase': ${random_phase}, 'max_delay': ${max_delay},
    'max_carrier_offset': ${max_carrier_offset}, 'power_spread_db': ${power_spread_db},
    'profile': ${profile}, 'paths': ${paths}, 'max_doppler': ${max_doppler},
    'delay_rolloff': ${delay_rolloff}, 'doppler_rolloff': ${doppler_rolloff}}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${sample_rate}, ${antennas}, ${seed}])

documentation: |-
  Takes one frame from each user, passes each through a channel of its own, and gives their
  sum with noise, on one output an antenna.

  Eb/N0 is all the energy of one user's frame over its message bits and N0, at each antenna.
  Delays, offsets and powers are drawn uniformly for each user and frame. For an SNR, write
  code.ebn0_db(snr_db).

  Paths is a list of (delay in s, Doppler in Hz, complex gain), in place of a profile. The
  roll-offs are Zak-OTFS shaping, for preambles alone.

  Fixed while the flowgraph runs: Code, Sample rate, Antennas and Seed. The rest follow a slider
  or any other variable.

file_format: 1
