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

install_subdir(
  'lvsvc',
  install_dir: python.get_install_dir(),
  exclude_directories: [
    '__pycache__',
    'board/__pycache__',
    'board/tree/__pycache__',
    'chips/__pycache__',
    'cli/__pycache__',
    'client/__pycache__',
    'dbus/__pycache__',
    'engine/__pycache__',
    'nodes/__pycache__',
    'sim/__pycache__',
    'state/__pycache__',
    'transport/__pycache__',
  ],
)

if get_option('tests')
  subdir('tests/csrc')
endif
