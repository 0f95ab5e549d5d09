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
- ${ 1 <= window <= 10000 }

templates:
  imports: from gnuradio.ura import qt as ura_qt
  make: |-
    <% widget = 'self.' + id + '.widget' %>ura_qt.link_view(${window})
    ${gui_hint() % widget}

documentation: |-
  Shows the users found in each slot of the last frame, and the running share of missed
  messages. Connect a Scoreboard's "score".

file_format: 1
