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

# Meson takes no pattern for what to leave out, so each package's cache is named.
caches = []
packages = run_command('sh', '-c', 'cd "$1" && find . -name __init__.py', 'sh',
  meson.current_source_dir() / 'lvsvc', check: true)
foreach package : packages.stdout().split()
  caches += package.substring(2).replace('__init__.py', '__pycache__')
endforeach
install_subdir('lvsvc', install_dir: python.get_install_dir(), exclude_directories: caches)

if get_option('service')
  subdir('service')
endif

if get_option('tests')
  subdir('tests/csrc')
endif
