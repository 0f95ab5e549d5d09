id: ura_link_view
label: QT GUI Link View
category: '[URA]/Views'
flags: [python, need_qt_gui]

parameters:
- id: window
  label: Error rate over (frames)
  dtype: int
  default: '20'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: in

asserts:
- ${ ura.companion.check(ura_qt.link_view.check) }

templates:
  imports: |-
    from gnuradio import ura
    from gnuradio.ura import qt as ura_qt
  make: |-
    <% widget = 'self.' + id + '.widget' %>ura_qt.link_view(${window})
    ${gui_hint() % widget}
  callbacks:
  - >-
    ura.companion.fixed(self.name(), '${id}', lambda: [${window}])

documentation: |-
  Shows the users found in each slot of the last frame, and the running share of missed
  messages. Connect a Scoreboard's "score".

  Fixed while the flowgraph runs: all its parameters.

file_format: 1
