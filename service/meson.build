interpreter = get_option('interpreter')
if interpreter == ''
  interpreter = meson.is_cross_build() ? '/usr/bin/python3' : python.full_path()
endif

datadir = get_option('datadir')
values = {
  'command': get_option('prefix') / get_option('bindir') / 'lvsvc',
  'interpreter': interpreter,
  'nodes': get_option('nodes') ? 'handed' : 'off',
  'if_nodes': get_option('nodes') ? '' : '#',
}

configure_file(
  input: 'lvsvc.in',
  output: 'lvsvc',
  configuration: values,
  install_dir: get_option('bindir'),
  install_mode: 'rwxr-xr-x',
)

custom_target(
  output: 'lvsvc.1',
  input: ['../lvsvc/cli/arguments.py', '../lvsvc/cli/parsing.py'],
  command: [build_python, '-B', files('emit_man_page.py'), '@OUTPUT@'],
  install: true,
  install_dir: get_option('mandir') / 'man1',
)

install_data('completion.bash', rename: 'lvsvc', install_dir: datadir / 'bash-completion/completions')
install_data('../udev/99-lvsvc.rules', install_dir: get_option('udev-rules-dir'))
install_data('modules-load.conf', rename: 'lvsvc.conf', install_dir: 'lib/modules-load.d')
install_data('../dbus/io.lvsvc1.conf', install_dir: datadir / 'dbus-1/system.d')
foreach name : ['Bus', 'Chip', 'Flash', 'Group', 'Manager', 'Output', 'Simulator']
  install_data(f'../dbus/io.lvsvc1.@name@.xml', install_dir: datadir / 'dbus-1/interfaces')
endforeach

if get_option('systemd')
  units = ['lvsvc.service', 'lvsvc-bridge@.service']
  if get_option('web')
    units += 'lvsvc-web.service'
    install_data('lvsvc-web.preset', rename: '80-lvsvc-web.preset',
      install_dir: import('fs').parent(get_option('systemd-unit-dir')) / 'system-preset')
  endif
  foreach unit : units
    configure_file(
      input: unit + '.in',
      output: unit,
      configuration: values,
      install_dir: get_option('systemd-unit-dir'),
    )
  endforeach
  install_data('sysusers.conf', rename: 'lvsvc.conf', install_dir: 'lib/sysusers.d')
  install_data('../dbus/io.lvsvc1.service', install_dir: datadir / 'dbus-1/system-services')
endif

if get_option('init-script') != ''
  install_data(
    configure_file(input: 'init.in', output: 'init', configuration: values),
    rename: get_option('init-script'),
    install_dir: get_option('sysconfdir') / 'init.d',
    install_mode: 'rwxr-xr-x',
  )
endif

dtc = find_program('dtc', required: get_option('overlays'), native: true)
if dtc.found()
  foreach name : ['2wire-gpio', '2wire-spi', '3wire-gpio', '3wire-spi', 'i2c']
    custom_target(
      input: f'../dts/overlays/lvsvc-@name@.dts',
      output: '@BASENAME@.dtbo',
      command: [dtc, '-@', '-O', 'dtb', '-o', '@OUTPUT@', '@INPUT@'],
      install: true,
      install_dir: datadir / 'lvsvc/overlays',
    )
  endforeach
endif
