id: ura_message_source
label: Message Source
category: '[URA]/Transmit'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: users
  label: Users
  dtype: int
  default: '100'
- id: frames
  label: 'Frames (0: for ever)'
  dtype: int
  default: '0'
- id: content
  label: Content
  dtype: enum
  default: '''random'''
  options: ['''random''', '''counter''', '''text''']
  option_labels: [random, counter, text]
- id: payloads
  label: Fixed payloads
  dtype: raw
  default: '[]'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: pad
  label: Text and padding
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if pad else 'part' }

outputs:
- domain: stream
  dtype: byte
- domain: message
  id: sent
  optional: true

asserts:
- ${ frames >= 0 }
- ${ seed >= 0 }
- ${ ura.companion.check() }

templates:
  imports: from gnuradio import ura
  make: ura.message_source(${code}, users=${users}, frames=${frames}, content=${content}, payloads=${payloads},
    seed=${seed}, pad=${pad})
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_users(${users}))
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_payloads(${payloads}))
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${frames}, ${seed}, ${pad}])

documentation: |-
  Many users' messages, one bit a byte. Each frame's first bit has the tags "frame" and
  "users". The port "sent" tells a Scoreboard what was sent.

  Fixed payloads, a list of bytes objects, are sent in every frame instead.

  With Text and padding they may also be strings, or shorter, and are filled up with zero bytes.

  Fixed while the flowgraph runs: Code, Frames, Content, Seed and Text and padding. The rest
  follow a slider or any other variable.

file_format: 1
