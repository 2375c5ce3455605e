project(
  'lvsvc',
  'c',
  version: run_command(
    'sed', '-n', 's/^__version__ = "\\(.*\\)"$/\\1/p', files('lvsvc/__init__.py'),
    check: true,
  ).stdout().strip(),
  license: 'MIT',
  meson_version: '>=1.3',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=release'],
)

python = import('python').find_installation(pure: false)

subdir('csrc')

caches = ['__pycache__']
foreach package : [
  'board', 'board/tree', 'bringup', 'chips', 'cli', 'client', 'dbus', 'engine', 'nodes', 'show',
  'sim', 'state', 'transport',
]
  caches += package / '__pycache__'
endforeach
install_subdir('lvsvc', install_dir: python.get_install_dir(), exclude_directories: caches)

if get_option('service')
  subdir('service')
endif

if get_option('tests')
  subdir('tests/csrc')
endif
