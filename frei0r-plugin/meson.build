# Hosts look in lib/frei0r-1, whatever the system's folder of libraries is.
frei0r_plugin = shared_module(
  'platematte',
  'entry_points.cpp',
  'filter.cpp',
  'parameters.cpp',
  'playhead.cpp',
  name_prefix: '',
  dependencies: [plugin_support_dep, frei0r],
  gnu_symbol_visibility: 'inlineshidden',
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  install: true,
  install_dir: 'lib/frei0r-1',
  install_rpath: get_option('prefix') == '/usr' ? '' : get_option('prefix') / get_option('libdir'),
)

install_data(
  'kdenlive/frei0r_platematte.xml',
  install_dir: get_option('datadir') / 'kdenlive/effects',
)
install_subdir(
  'shotcut',
  strip_directory: true,
  install_dir: get_option('datadir') / 'shotcut/qml/filters/platematte',
)
