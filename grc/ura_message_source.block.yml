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

outputs:
- domain: stream
  dtype: byte
- domain: message
  id: sent
  optional: true

asserts:
- ${ 0 <= users <= 10000 }
- ${ frames >= 0 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import ura
  make: ura.message_source(${code}, users=${users}, frames=${frames}, content=${content}, payloads=${payloads},
    seed=${seed})
  callbacks:
  - set_users(${users})

documentation: |-
  Many users' messages, one bit a byte. Each frame's first bit has the tags "frame" and
  "users". The port "sent" tells a Scoreboard what was sent.

  Fixed payloads, a list of bytes objects, are sent in every frame instead.

file_format: 1
