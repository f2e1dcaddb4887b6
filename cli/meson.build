python = find_program('python3')
relative_path = 'import os, sys; print(os.path.relpath(*sys.argv[1:]), end="")'
bindir = get_option('prefix') / get_option('bindir')
libdir_from_bindir = run_command(python, '-c', relative_path, get_option('prefix') / get_option('libdir'), bindir, check: true).stdout()

opencv = [opencv_headers, cpp.find_library('opencv_core'), cpp.find_library('opencv_imgproc')]
metrics_dep = declare_dependency(
  link_with: static_library(
    'platematte-metrics',
    'eval/instability.cpp',
    'eval/pixel_metrics.cpp',
    'eval/structure.cpp',
    dependencies: opencv,
  ),
  include_directories: '.',
  dependencies: opencv,
)

program_dependencies = [media_dep, metrics_dep, dependency('threads')]
program_dependencies += [cpp.find_library('opencv_calib3d'), cpp.find_library('opencv_video')]
foreach name : ['CLI11', 'gstreamer-app-1.0', 'lcms2', 'libheif', 'libtiff-4', 'nlohmann_json', 'tomlplusplus']
  program_dependencies += dependency(name, include_type: 'system')
endforeach
# These are the versions in FFmpeg 5.1.
foreach name, version : {'libavcodec': '59.37', 'libavformat': '59.27', 'libavutil': '57.28', 'libswresample': '4.7', 'libswscale': '6.7'}
  program_dependencies += dependency(name, version: '>= ' + version, include_type: 'system')
endforeach

modest_optimisation = get_option('optimization') == '3' ? ['optimization=2'] : []
if sanitised
  # Optimising it would take longer than its sanitised tests do.
  modest_optimisation = ['optimization=0']
endif

# All but main(), which the fuzzer links too.
program_parts = static_library(
  'platematte-program',
  'common/destination.cpp',
  'common/element.cpp',
  'common/errors.cpp',
  'common/frame_ranges.cpp',
  'common/names.cpp',
  'common/progress.cpp',
  'common/settings.cpp',
  'common/still_file.cpp',
  'cut/background.cpp',
  'cut/chosen_plate.cpp',
  'cut/crop.cpp',
  'cut/cut.cpp',
  'cut/diagnosis.cpp',
  'cut/keyer.cpp',
  'cut/lead_in.cpp',
  'cut/movie_writer.cpp',
  'cut/prores.cpp',
  'cut/render.cpp',
  'cut/report.cpp',
  'cut/sound.cpp',
  'cut/sound_copy.cpp',
  'cut/stills_writer.cpp',
  'cut/take.cpp',
  'cut/target.cpp',
  'eval/eval.cpp',
  'eval/mattes.cpp',
  'eval/scorecard.cpp',
  'guide/guide.cpp',
  'guide/guide_matte.cpp',
  'marks/canvas.cpp',
  'marks/carry.cpp',
  'marks/find_subject.cpp',
  'marks/given_mark.cpp',
  'marks/marks.cpp',
  'marks/mask_spool.cpp',
  'media/colours.cpp',
  'media/demuxer.cpp',
  'media/frame_converter.cpp',
  'media/lost_references.cpp',
  'media/pipeline.cpp',
  'media/pixels.cpp',
  'media/seek_point.cpp',
  'media/source.cpp',
  'media/stills.cpp',
  'media/video_reader.cpp',
  'plate/camera_path.cpp',
  'plate/estimate.cpp',
  'plate/islands.cpp',
    'plate/median.cpp',
  'plate/panorama.cpp',
  'plate/plate.cpp',
  'plate/plate_motion.cpp',
  'preview/preview.cpp',
  'preview/sheet.cpp',
  cpp_args: '-DPLATEMATTE_PLUGIN_FROM_BINDIR="@0@"'.format(libdir_from_bindir / 'gstreamer-1.0'),
  cpp_pch: '../pch/program.h',
  dependencies: program_dependencies,
  override_options: modest_optimisation,
)
subdir('watch')
program_dep = declare_dependency(link_with: [watch_parts, program_parts], dependencies: program_dependencies + watch_dependencies)

program = executable(
  'platematte',
  'main.cpp',
  dependencies: program_dep,
  override_options: modest_optimisation,
  install: true,
  install_rpath: '$ORIGIN' / libdir_from_bindir,
)
install_man('platematte.1')
