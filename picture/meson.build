picture_dependencies = [platematte_dep]
foreach name : ['gdk-pixbuf-2.0', 'gio-2.0', 'libexif', 'libjpeg', 'libpng', 'libwebp', 'libwebpdemux']
  picture_dependencies += dependency(name, include_type: 'system')
endforeach

picture_dep = declare_dependency(
  link_with: static_library(
    'platematte-picture',
    'exif.cpp',
    'jpeg_decoder.cpp',
    'option_files.cpp',
    'picture_file.cpp',
    'pixbuf_decoder.cpp',
    'png_decoder.cpp',
    'png_writer.cpp',
    'raw_photographs.cpp',
    'webp_decoder.cpp',
    dependencies: picture_dependencies,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  ),
  include_directories: '.',
  dependencies: platematte_dep,
)
