engine_sources += files(
  'correlation.c',
  'fit.c',
  'free-space.c',
  'gauss-newton.c',
  'intensity-edges.c',
  'matches.c',
  'normal-equations.c',
  'picker.c',
  'range-image.c',
  'search.c',
  'surfel-map.c',
  'sweep.c',
  'view.c',
  'voxel-filter.c',
  'voxel-map.c',
  'kernels/dispatch.c',
  'kernels/kernels.c',
)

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
