gstreamer = [
  dependency('gstreamer-1.0', version: '>= 1.20', include_type: 'system'),
  dependency('gstreamer-video-1.0', include_type: 'system'),
]

# What the program and the tests use too.
media_dependencies = [picture_dep, gstreamer]
media_dep = declare_dependency(
  link_with: static_library(
    'platematte-media',
    'buffers.cpp',
    'formats.cpp',
    dependencies: media_dependencies,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  ),
  include_directories: '.',
  dependencies: media_dependencies,
)

plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugin = shared_module(
  'gstplatematte',
  'element.cpp',
  'lateness.cpp',
  'element_state.cpp',
  'objects.cpp',
  'output_queue.cpp',
  'properties.cpp',
  'reporter.cpp',
  dependencies: [media_dep, unwinder_dep],
  gnu_symbol_visibility: 'inlineshidden',
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  install: true,
  install_dir: plugin_dir,
  install_rpath: '$ORIGIN/..',
)
