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
  call counts(). Its "acknowledged" means only that a burst left the radio, not that it was heard.

  An X310 or an N310 reports each packet of a late burst. Reports within 20 ms count as one burst.

file_format: 1
