package_files = [
  '__init__.py',
  '_arrays.py',
  '_engine.py',
  '_keywords.pyi',
  '_matting.py',
  '_native.pyi',
  '_options.py',
  '_summary.py',
  'py.typed',
]
interpreter.install_sources(package_files, subdir: 'platematte')

# With these copies, the build's python folder can be on PYTHONPATH.
python_package = []
foreach name : package_files
  python_package += import('fs').copyfile(name)
endforeach

library_from_package = run_command(
  interpreter,
  '-c',
  'import os, sys; print(os.path.relpath(*sys.argv[1:]), end="")',
  get_option('prefix') / get_option('libdir'),
  get_option('prefix') / interpreter.get_install_dir(subdir: 'platematte'),
  check: true,
).stdout()

python_package += interpreter.extension_module(
  '_native',
  native_sources,
  dependencies: [platematte_dep, unwinder_dep, pybind11, python_headers],
  link_args: '-Wl,--version-script=' + native_exports,
  link_depends: native_exports,
  override_options: get_option('optimization') == '3' ? ['optimization=2'] : [],
  subdir: 'platematte',
  install: true,
  install_rpath: get_option('wheel') ? '' : '$ORIGIN' / library_from_package,
)
