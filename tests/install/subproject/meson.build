# Another project, in whose subprojects/ scripts/check-subproject puts this one.
project('customer', 'cpp', default_options: ['cpp_std=c++20'])

subproject('platematte', default_options: ['program=false'])
executable(
  'matte-frames',
  'matte_frames.cpp',
  dependencies: dependency('platematte'),
)
