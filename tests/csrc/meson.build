foreach name : ['framing', 'plan', 'spi', 'bitbang', 'mixer', 'remix']
  clock = name in ['spi', 'bitbang'] ? ',--wrap=lv_wait_ns' : ''
  program = executable(
    'test_' + name,
    'test_' + name + '.c',
    dependencies: core,
    link_args: '-Wl,--wrap=ioctl,--wrap=__ioctl_time64' + clock,
  )
  test(name, program, timeout: 300)
endforeach

foreach name : ['listener', 'waiter']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: core), timeout: 300)
endforeach
