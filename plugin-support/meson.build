plugin_support_dep = declare_dependency(
  link_with: static_library(
    'platematte-plugin-support',
    'frame_keyer.cpp',
    'option_rows.cpp',
    dependencies: picture_dep,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  ),
  include_directories: '.',
  dependencies: [picture_dep, unwinder_dep],
  # Hosts unload their plug-ins, but oneTBB's threads and gdk-pixbuf's types outlive that.
  link_args: '-Wl,-z,nodelete',
)
