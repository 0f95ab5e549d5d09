id: ura_burst_monitor
label: Burst Monitor
category: '[URA]/Transmit'
flags: [python]

inputs:
- domain: message
  id: in

templates:
  imports: from gnuradio import ura
  make: ura.burst_monitor()

documentation: |-
  Counts and logs late bursts and underflows. Connect a USRP Sink's "async_msgs". In Python,
  call counts().

file_format: 1
