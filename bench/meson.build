google_benchmark = dependency('benchmark', include_type: 'system', required: get_option('tests'))
if google_benchmark.found()
  benchmarks = executable(
    'benchmarks',
    'kernel_bench.cpp',
    'solver_bench.cpp',
    'stream_bench.cpp',
    'trace_bench.cpp',
    'video.cpp',
    objects: core_tests.extract_objects(footage_source),
    include_directories: '../tests',
    dependencies: [core_internal, scene_dep, google_benchmark, opencv, cpp.find_library('opencv_video')],
  )
  benchmark('library', benchmarks, timeout: 1200)
endif

soak = executable('soak', 'soak.cpp', dependencies: [platematte_dep, scene_dep])
benchmark('soak', soak, timeout: 1800)

if libobs.found()
  executable('obs-cost', 'obs_cost.cpp', dependencies: studio_dep)
endif
