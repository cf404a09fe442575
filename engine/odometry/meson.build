engine_sources += files(
  'given.c',
  'keyframe.c',
  'keyframer.c',
  'methods.c',
  'monitor.c',
  'odometry.c',
  'prepared-scan.c',
  'references.c',
  'relocation.c',
  'sampler.c',
  'sieve.c',
  'sweep.c',
  'tracked-scan.c',
  'usable.c',
  'timing/scout.c',
  'timing/timing.c',
  'timing/trial.c',
  'kernels/dispatch.c',
  'kernels/kernels.c',
  'tracker/beam-bias.c',
  'tracker/estimator.c',
  'tracker/first-step.c',
  'tracker/fit.c',
  'tracker/follower.c',
  'tracker/lapse.c',
  'tracker/matches.c',
  'tracker/motion.c',
  'tracker/opening.c',
  'tracker/paint.c',
  'tracker/picker.c',
  'tracker/piece.c',
  'tracker/search.c',
  'tracker/speed-vote.c',
  'tracker/surface-map.c',
  'tracker/tracker.c',
  'tracker/window.c',
)
subdir('published')

# The kernels are built again for each vector width; dispatch.c picks one at run time.
if host_machine.cpu_family() == 'x86_64'
  foreach name, flags : {
    'avx2': ['-DSW_LANES=8', '-mavx2'],
    'avx512': ['-DSW_LANES=16', '-mavx512f'],
  }
    engine_libraries += static_library(f'kernels-@name@', 'kernels/kernels.c',
      c_args: flags,
      include_directories: engine_include,
      dependencies: engine_deps,
    )
  endforeach
endif
