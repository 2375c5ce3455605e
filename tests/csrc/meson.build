foreach name : ['framing', 'plan', 'spi', 'bitbang', 'mixer']
  program = executable(
    'test_' + name,
    'test_' + name + '.c',
    dependencies: core,
    link_args: '-Wl,--wrap=ioctl,--wrap=__ioctl_time64',
  )
  test(name, program, timeout: 300)
endforeach
