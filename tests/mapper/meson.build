engine_tests += ['mapper/async', 'mapper/edits', 'mapper/mending', 'mapper/runs', 'mapper/splice']
engine_tests += ['mapper/poses', 'mapper/recordings', 'mapper/refining', 'mapper/stopping']

test('faults',
  executable('test-faults', 'test-faults.c', 'disk.c', dependencies: test_support_dep),
  suite: 'mapper',
  env: test_env,
  protocol: 'tap',
  timeout: 600,
)

ordering = static_library('glib-ordering', 'glib-ordering.c', dependencies: engine_dep)
ordering_arguments = []
if get_option('b_sanitize') == 'thread'
  foreach name : [
    'g_atomic_rc_box_release_full',
    'g_cond_wait',
    'g_mutex_lock',
    'g_mutex_unlock',
    'g_once_impl',
    'g_once_init_enter',
    'g_once_init_leave',
    'g_task_propagate_boolean',
    'g_task_return_boolean',
    'g_task_return_error',
    'g_task_run_in_thread',
    'g_thread_pool_new',
    'g_thread_pool_push',
  ]
    ordering_arguments += f'-Wl,--wrap=@name@'
  endforeach
endif
test('threads',
  executable('test-threads', 'test-threads.c',
    dependencies: test_support_dep,
    link_args: ordering_arguments,
    link_whole: ordering_arguments.length() > 0 ? ordering : [],
  ),
  suite: 'mapper',
  env: test_env,
  protocol: 'tap',
  timeout: 600,
)

executable('write-town', 'write-town.c', dependencies: engine_dep)
