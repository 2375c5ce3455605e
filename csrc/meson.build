# In dependency order: cffi reads them as one text.
core_headers = files(
  'clock.h',
  'write.h',
  'frame.h',
  'chip.h',
  'chips/families.h',
  'encoder.h',
  'light.h',
  'framing.h',
  'port.h',
  'class_led.h',
  'clip.h',
  'dimmer.h',
  'mixer.h',
  'export.h',
  'file_status.h',
  'waiter.h',
  'inbox.h',
  'stream.h',
  'loop.h',
  'guard/protocol.h',
)

core_sources = files(
  'chips/lv.c',
  'chips/ncp5608.c',
  'bitbang.c',
  'cells.c',
  'class_led.c',
  'clip.c',
  'clock.c',
  'dimmer.c',
  'export.c',
  'file_status.c',
  'fit.c',
  'framing.c',
  'inbox.c',
  'light.c',
  'loop.c',
  'mix.c',
  'mixer.c',
  'plan.c',
  'render.c',
  'spi.c',
  'stream.c',
  'waiter.c',
)

subdir('net')

# Nothing reads the floating-point flags, and keeping them would stop loops from being vectorised.
core_arguments = ['-D_GNU_SOURCE', '-fno-trapping-math']
# A frame mostly finds the cache cold, so calls go straight to their function and not by a table.
core_library = static_library(
  'lvcore',
  core_sources,
  c_args: [core_arguments, '-fno-plt'],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
core = declare_dependency(
  link_with: core_library,
  include_directories: ['.', 'chips', 'guard', 'net'],
  compile_args: '-D_GNU_SOURCE',
  dependencies: [dependency('threads'), meson.get_compiler('c').find_library('m', required: false)],
)

# A cross build cannot run the target's Python.
build_python = meson.is_cross_build() ? find_program('python3', native: true) : python

binding = custom_target(
  output: '_core.c',
  input: core_headers,
  command: [build_python, files('emit_binding.py'), '@OUTPUT@', '@INPUT@'],
)

python.extension_module('_core', binding, dependencies: core, subdir: 'lvsvc', install: true)

executable(
  'lvsvc-guard',
  'guard/main.c',
  'clock.c',
  c_args: '-D_GNU_SOURCE',
  install: true,
  install_dir: python.get_install_dir(subdir: 'lvsvc'),
)
