studio_dep = declare_dependency(
  link_with: static_library(
    'studio',
    'studio.cpp',
    cpp_args: '-DOBS_MODULE="@0@"'.format(obs_plugin.full_path()),
    dependencies: libobs,
    override_options: quick_build,
  ),
  include_directories: '.',
  dependencies: libobs,
)

# It needs an X server, so pipelines/test_obs.py runs it.
obs_tests = executable(
  'obs-tests',
  'filter_test.cpp',
  dependencies: [studio_dep, picture_dep, scene_dep, gtest],
  override_options: quick_build,
)
