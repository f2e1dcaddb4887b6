# The tests need the package, but Python cannot load a sanitised module.
python_wanted = get_option('python')
if sanitised or (meson.is_subproject() and python_wanted.auto())
  subdir_done()
elif get_option('wheel') or (get_option('tests').enabled() and get_option('plugin'))
  python_wanted = true
endif

interpreter = import('python').find_installation(pure: false, required: python_wanted)
if not interpreter.found()
  subdir_done()
endif
python_headers = interpreter.dependency(include_type: 'system', required: python_wanted)
pybind11 = dependency('pybind11', version: '>= 2.10', include_type: 'system', required: python_wanted)
if not python_headers.found() or not pybind11.found()
  subdir_done()
endif

native_sources = files('native.cpp', 'pixels.cpp')
native_exports = meson.current_source_dir() / 'exports.map'
subdir('platematte')
