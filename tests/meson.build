# Tests spend their time in the library; optimising them would only slow the build.
quick_build = ['optimization=1']

footage_source = files('support/footage.cpp')
core_tests = executable(
  'core-tests',
  footage_source,
  'support/serial_run.cpp',
  'core/agents_test.cpp',
  'core/c_api_test.cpp',
  'core/dispatch_test.cpp',
  'core/edges_test.cpp',
  'core/finish_test.cpp',
  'core/guide_test.cpp',
  'core/image_test.cpp',
  'core/inherit_test.cpp',
  'core/learned_test.cpp',
  'core/long_run_test.cpp',
  'core/map_test.cpp',
  'core/marks_test.cpp',
  'core/motion_test.cpp',
  'core/objects_test.cpp',
  'core/odd_input_test.cpp',
  'core/option_set_test.cpp',
  'core/paper_test.cpp',
  'core/plate_states_test.cpp',
  'core/recovery_test.cpp',
  'core/repair_test.cpp',
  'core/solver_test.cpp',
  'core/stages_test.cpp',
  'core/stream_test.cpp',
  'core/upkeep_test.cpp',
  cpp_pch: '../pch/tests.h',
  dependencies: [core_internal, scene_dep, gtest],
  override_options: quick_build,
)
# Sanitised, these take so long that one process would leave the other cores idle.
shards = sanitised ? 4 : 1
foreach shard : range(shards)
  test(
    shards > 1 ? f'core-@shard@' : 'core',
    core_tests,
    env: {'GTEST_TOTAL_SHARDS': f'@shards@', 'GTEST_SHARD_INDEX': f'@shard@'},
    protocol: 'gtest',
    timeout: 1200,
  )
endforeach
if not get_option('plugin')
  subdir_done()
endif

if sanitised
  quick_build = ['optimization=0']
endif

metrics_tests = executable(
  'metrics-tests',
  'metrics/metrics_test.cpp',
  dependencies: [metrics_dep, gtest],
  override_options: quick_build,
)
test('metrics', metrics_tests, protocol: 'gtest')

# GLib has no frame pointers, so its suppressions need the slow unwinder.
leak_env = {
  'ASAN_OPTIONS': 'fast_unwind_on_malloc=0:malloc_context_size=10',
  'LSAN_OPTIONS': 'suppressions="@0@":print_suppressions=0'.format(meson.current_source_dir() / 'leaks.supp'),
}

watch_tests = executable(
  'watch-tests',
  'watch/device_mode_test.cpp',
  dependencies: [program_dep, gtest],
  override_options: quick_build,
)
test('watch', watch_tests, protocol: 'gtest', env: leak_env)

test_env = {
  'GST_PLUGIN_PATH': meson.project_build_root() / 'gst-plugin',
  'G_DEBUG': 'fatal-criticals',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'PLATEMATTE_BUILD': meson.project_build_root(),
  'PYTHONDONTWRITEBYTECODE': '1',
}

element_tests = executable(
  'element-tests',
  'support/harness.cpp',
  'element/faults_test.cpp',
  'element/flow_test.cpp',
  'element/formats_test.cpp',
  'element/live_test.cpp',
  'element/main.cpp',
  'element/mend_test.cpp',
  'element/plate_test.cpp',
  'element/stress_test.cpp',
  objects: core_tests.extract_objects(footage_source),
  cpp_pch: '../pch/tests.h',
  cpp_args: '-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
  dependencies: [media_dep, scene_dep, gtest, dependency('gstreamer-check-1.0', include_type: 'system')],
  override_options: quick_build,
)
test('element', element_tests, protocol: 'gtest', env: test_env + leak_env, depends: plugin, timeout: 1200)

# Any compiler checks its code, but only Clang can link it: see scripts/sanitise.
fuzz_sources = files('fuzz/fuzzer.cpp', 'fuzz/parsers.cpp', 'fuzz/stream.cpp')
fuzz_parts = static_library('fuzz-parts', fuzz_sources, include_directories: '../cli', dependencies: program_dep, override_options: quick_build)
if cpp.get_id() == 'clang' and sanitised
  executable('fuzzer', link_whole: fuzz_parts, link_args: '-fsanitize=fuzzer', dependencies: program_dep)
endif

rtsp_camera = executable(
  'rtsp-camera',
  'support/rtsp_camera.cpp',
  dependencies: [
    platematte_dep,
    scene_dep,
    dependency('gstreamer-app-1.0', include_type: 'system'),
    dependency('gstreamer-rtsp-server-1.0', include_type: 'system'),
  ],
)

run_network = executable('run-network', 'support/run_network.cpp', dependencies: core_internal)

if libobs.found()
  subdir('obs')
  host_plugins += obs_tests
endif

# Debian's own Python, which is the one that has its packages. The tests often wait, so there are more
# workers than a small machine has cores.
pytest_args = ['-m', 'pytest', '-q', '--numprocesses=3']
test(
  'pipelines',
  find_program('/usr/bin/python3', 'python3'),
  args: pytest_args + ['--junitxml', meson.project_build_root() / 'pipelines.xml', meson.current_source_dir()],
  # Other people's plugins leak when they are loaded.
  env: test_env + {'ASAN_OPTIONS': 'detect_leaks=0'},
  priority: 1,
  depends: [plugin, host_plugins, draw_scene, matte_frames, c_examples, onnx_agent, program, python_package, rtsp_camera, run_network],
  timeout: 2400,
)
