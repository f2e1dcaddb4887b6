matte_frames = executable('matte-frames', 'matte_frames.cpp', dependencies: platematte_dep)

# The C compiler need not be the one that has sanitised the library.
c_examples = []
if not sanitised
  add_languages('c', native: false)
  c_examples += executable(
    'matte-frames-c',
    'matte_frames.c',
    dependencies: platematte_dep,
    override_options: ['c_std=c99'],
  )
endif

opencv_dnn = cpp.find_library('opencv_dnn', required: get_option('tests').require(get_option('program')))
if opencv_dnn.found()
  onnx_agent = executable(
    'onnx-agent',
    'onnx/onnx_agent.cpp',
    dependencies: [platematte_dep, opencv_headers, opencv_dnn, cpp.find_library('opencv_core')],
  )
endif
