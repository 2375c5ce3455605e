# In dependency order: cffi reads them as one text.
core_headers = files(
  'write.h',
  'chip.h',
  'bus.h',
  'framing.h',
  'port.h',
  'lamp.h',
  'scene.h',
  'export.h',
  'stream.h',
  'pump.h',
)

core_sources = files(
  'bitbang.c',
  'bus.c',
  'clock.c',
  'export.c',
  'framing.c',
  'lamp.c',
  'lv.c',
  'ncp5608.c',
  'port.c',
  'pump.c',
  'render.c',
  'scene.c',
  'spi.c',
  'stream.c',
)

core_library = static_library('lvcore', core_sources, c_args: '-D_GNU_SOURCE', pic: true)
core = declare_dependency(
  link_with: core_library,
  include_directories: '.',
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
