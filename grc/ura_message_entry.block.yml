id: ura_message_entry
label: QT GUI Message Entry
category: '[URA]/Views'
flags: [python, need_qt_gui]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: text
  label: First text
  dtype: string
  default: hello
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

outputs:
- domain: message
  id: pdus

asserts:
- ${ ura.companion.check(ura_qt.message_entry.check) }

templates:
  imports: |-
    from gnuradio import ura
    from gnuradio.ura import qt as ura_qt
  make: |-
    <% widget = 'self._' + id + '_win' %>ura_qt.message_entry(${code}, ${text})
    ${widget} = self.${id}.widget
    ${gui_hint() % widget}
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${text}])

documentation: |-
  A box into which messages are typed. Enter sends the text as a PDU, in UTF-8 and filled up with
  zero bytes. Connect it to a URA Transmitter or a Payload Input.

  The window shows how many of the code's bytes the text takes. A text that is too long is not
  sent: it stays in the box, and the window names a preset that fits.

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
