# The bridge's part of the core. The headers are in dependency order.
core_headers += files(
  'rhythm.h',
  'receiver.h',
  'sources.h',
  'universes.h',
  'protocols.h',
  'listener.h',
)

core_sources += files(
  'artnet.c',
  'ddp.c',
  'listener.c',
  'receiver.c',
  'rhythm.c',
  'sacn.c',
  'sources.c',
  'universes.c',
)
