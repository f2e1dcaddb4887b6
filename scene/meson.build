scene_dep = declare_dependency(
  link_with: static_library('scene', 'drawing.cpp', 'security_camera.cpp', include_directories: public_headers),
  include_directories: '.',
)
draw_scene = executable('draw-scene', 'draw_scene.cpp', dependencies: [scene_dep, picture_dep])
