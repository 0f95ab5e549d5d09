id: ura_delay_doppler_view
label: QT GUI Delay-Doppler View
category: '[URA]/Views'
flags: [python, need_qt_gui]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: max_delay
  label: Max delay (samples)
  dtype: real
  default: '2.4'
- id: max_doppler
  label: Max Doppler (bins)
  dtype: real
  default: '1'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: stream
  dtype: complex

asserts:
- ${ ura.companion.check(ura_qt.delay_doppler_view.check) }

templates:
  imports: |-
    from gnuradio import ura
    from gnuradio.ura import qt as ura_qt
  make: |-
    <% widget = 'self.' + id + '.widget' %>ura_qt.delay_doppler_view(${code}, ${max_delay}, ${max_doppler})
    ${gui_hint() % widget}
  callbacks:
  - >-
    ura.companion.apply(self, '${id}', lambda: self.${id}.set_window(${max_delay}, ${max_doppler}))

documentation: |-
  Shows the latest period of preambles on the delay-Doppler grid, and the paths of the users
  found in it.

  Fixed while the flowgraph runs: Code. The rest follow a slider or any other variable.

file_format: 1
