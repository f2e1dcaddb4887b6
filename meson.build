project(
  'platematte',
  'cpp',
  version: '0.3.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  # ccache takes precompiled headers only with the setting in scripts/build, so they are asked for.
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=3', 'b_pch=false'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments('-Wshadow', '-Wno-missing-field-initializers', '-Wno-psabi'),
  # A subproject's default options do not count.
  meson.is_subproject() ? ['-std=c++20'] : [],
  '-DPLATEMATTE_VERSION="@0@"'.format(meson.project_version()),
  language: 'cpp',
)

# OpenCV's modules are named one by one: all of them would bring in GPL libraries, and take 0.6 s to
# load. Debian has opencv4.pc only in the package that installs them all.
opencv_headers = dependency('opencv4', include_type: 'system', required: false)
if opencv_headers.found()
  opencv_headers = opencv_headers.partial_dependency(compile_args: true, includes: true)
else
  opencv_headers = declare_dependency(compile_args: '-isystem/usr/include/opencv4')
endif

sanitised = get_option('b_sanitize') != 'none'

subdir('core')
python_package = []
subdir('python')
if get_option('wheel')
  subdir_done()
endif
if not get_option('plugin')
  if get_option('tests').enabled()
    picture_dep = disabler()
    gtest = dependency('gmock_main', include_type: 'system')
    subdir('scene')
    subdir('tests')
  endif
  subdir_done()
endif
subdir('picture')
subdir('gst-plugin')

# The hosts have no sanitiser to load a plug-in into, and another project has no use for one.
unhosted = sanitised or meson.is_subproject()
frei0r = dependency('frei0r', include_type: 'system', required: get_option('frei0r').disable_auto_if(unhosted))
libobs = dependency('libobs', version: '>= 29', include_type: 'system', required: get_option('obs').disable_auto_if(unhosted))
host_plugins = []
if frei0r.found() or libobs.found()
  subdir('plugin-support')
endif
if frei0r.found()
  subdir('frei0r-plugin')
  host_plugins += frei0r_plugin
endif
if libobs.found()
  subdir('obs-plugin')
  host_plugins += obs_plugin
endif

if get_option('program')
  subdir('cli')
endif
if meson.is_subproject() and not get_option('tests').enabled()
  subdir_done()
endif
subdir('examples')
subdir('scene')

gtest = dependency('gmock_main', include_type: 'system', required: get_option('tests').require(get_option('program')))
if gtest.found()
  subdir('tests')
  if not sanitised
    subdir('bench')
  endif
endif
