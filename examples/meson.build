matte_frames = executable('matte-frames', 'matte_frames.cpp', dependencies: platematte_dep)

opencv_dnn = cpp.find_library('opencv_dnn', required: get_option('tests').require(get_option('program')))
if opencv_dnn.found()
  onnx_agent = executable(
    'onnx-agent',
    'onnx/onnx_agent.cpp',
    dependencies: [platematte_dep, opencv_headers, opencv_dnn, cpp.find_library('opencv_core')],
  )
endif
