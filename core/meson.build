# Vectors of unknown size cannot be members, and the other two add nothing for floats.
disabled_targets = 'HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3|HWY_AVX3_DL'
libhwy = dependency('libhwy', version: '>= 1.0.3', include_type: 'system')
if libhwy.version().version_compare('>= 1.2')
  # Each of the newer targets would compile every kernel once more, to no gain.
  disabled_targets += '|HWY_SSE2|HWY_AVX3_ZEN4|HWY_AVX3_SPR|HWY_NEON_BF16'
endif
if sanitised
  # Sanitised code is slow to compile and to run, and a kernel's text is the same for every target.
  disabled_targets += '|HWY_SSE4|HWY_AVX3'
endif
highway_args = [
  # Keep the one-lane target, which is the kernels' plain reference, on every platform.
  '-DHWY_COMPILE_ALL_ATTAINABLE',
  '-DHWY_BROKEN_EMU128=1',
  '-DHWY_DISABLED_TARGETS=(@0@)'.format(disabled_targets),
]
if host_machine.cpu_family() == 'aarch64'
  # This turns off Highway's look at the CPU (simd/targets.h says why), and with it the target pragma
  # that asks for AES, across which GCC 12 cannot inline, so that no std::array of vectors compiles.
  highway_args += '-DTOOLCHAIN_MISS_SYS_AUXV_H'
endif
highway = declare_dependency(dependencies: libhwy, compile_args: highway_args)
eigen = dependency('eigen3', include_type: 'system')
core_dependencies = [highway, eigen, dependency('tbb', version: '>= 2021.5'), dependency('threads')]
public_headers = include_directories('include')

core_sources = files(
  'src/agents/background.cpp',
  'src/agents/bm3d.cpp',
  'src/agents/colours.cpp',
  'src/agents/guide.cpp',
  'src/agents/laplacian.cpp',
  'src/agents/learned/convolution.cpp',
  'src/agents/learned/learned.cpp',
  'src/agents/learned/network.cpp',
  'src/agents/learned/proposals.cpp',
  'src/agents/learned/segmentation.cpp',
  'src/agents/matting.cpp',
  'src/agents/own.cpp',
  'src/agents/smoothing.cpp',
  'src/agents/unmix.cpp',
  'src/c_api/errors.cpp',
  'src/c_api/options.cpp',
  'src/c_api/picture.cpp',
  'src/c_api/stream.cpp',
  'src/c_api/summary.cpp',
  'src/consensus/consensus.cpp',
  'src/consensus/doubt.cpp',
  'src/consensus/frame_state.cpp',
  'src/consensus/measures.cpp',
  'src/consensus/tiles.cpp',
  'src/evidence/changes.cpp',
  'src/evidence/evidence.cpp',
  'src/evidence/foliage.cpp',
  'src/evidence/odds.cpp',
  'src/evidence/review.cpp',
  'src/finish/cleaner.cpp',
  'src/finish/controls.cpp',
  'src/finish/over.cpp',
  'src/finish/panes.cpp',
  'src/finish/rim_light.cpp',
  'src/finish/shadows.cpp',
  'src/finish/views.cpp',
  'src/image/blobs.cpp',
  'src/image/filters.cpp',
  'src/image/layout.cpp',
  'src/image/picture.cpp',
  'src/image/raster_copy.cpp',
  'src/image/raster_read.cpp',
  'src/image/raster_write.cpp',
  'src/image/region.cpp',
  'src/image/region_around.cpp',
  'src/image/resample.cpp',
  'src/image/still.cpp',
  'src/map/moving_plate.cpp',
  'src/map/panorama.cpp',
  'src/map/pose.cpp',
  'src/map/sampler.cpp',
  'src/map/scene_map.cpp',
  'src/map/search.cpp',
  'src/marks/cells.cpp',
  'src/marks/follower.cpp',
  'src/marks/mark.cpp',
  'src/marks/marker.cpp',
  'src/marks/min_cut.cpp',
  'src/marks/palette.cpp',
  'src/marks/prior.cpp',
  'src/marks/scene.cpp',
  'src/marks/snap.cpp',
  'src/marks/spread.cpp',
  'src/motion/motion.cpp',
  'src/objects/appearance.cpp',
  'src/objects/association.cpp',
  'src/objects/bursts.cpp',
  'src/objects/clutter.cpp',
  'src/objects/confirmation.cpp',
  'src/objects/shapes.cpp',
  'src/objects/track.cpp',
  'src/objects/tracker.cpp',
  'src/options/option_set.cpp',
  'src/options/table.cpp',
  'src/options/text.cpp',
  'src/paper/colour_term.cpp',
  'src/paper/edge_term.cpp',
  'src/paper/paper.cpp',
  'src/plate/align.cpp',
  'src/plate/bars.cpp',
  'src/plate/cells.cpp',
  'src/plate/flow.cpp',
  'src/plate/focus.cpp',
  'src/plate/full_plate.cpp',
  'src/plate/ghosts.cpp',
  'src/plate/given_plate.cpp',
  'src/plate/judge.cpp',
  'src/plate/keeper.cpp',
  'src/plate/light.cpp',
  'src/plate/light_fit.cpp',
  'src/plate/model.cpp',
  'src/plate/occlusion.cpp',
  'src/plate/patches.cpp',
  'src/plate/placement.cpp',
  'src/plate/residual.cpp',
  'src/plate/states.cpp',
  'src/plate/steadiness.cpp',
  'src/plate/stillness.cpp',
  'src/plate/upkeep.cpp',
  'src/refine/blocks.cpp',
  'src/refine/local_model.cpp',
  'src/refine/mixed_block.cpp',
  'src/refine/published.cpp',
  'src/stream/graph.cpp',
  'src/stream/presets.cpp',
  'src/stream/settings.cpp',
  'src/stream/stages.cpp',
  'src/stream/stream.cpp',
  'src/support/pages.cpp',
  'src/support/parallel.cpp',
  'src/support/plane.cpp',
  'src/support/pool.cpp',
)

weights = custom_target(
  input: 'src/agents/learned/weights.bin',
  output: 'weights.inc',
  command: [find_program('src/agents/learned/embed.py'), '@INPUT@', '@OUTPUT@'],
)

# Tests and benchmarks link this, to reach what the shared library hides.
core_static = static_library(
  'platematte-internal',
  core_sources,
  weights,
  include_directories: [public_headers, 'src'],
  dependencies: core_dependencies,
  cpp_pch: '../pch/library.h',
  cpp_args: ['-ffp-contract=fast', '-fno-math-errno'],
  gnu_symbol_visibility: 'inlineshidden',
  # Another project's debug build still needs kernels that run in real time.
  override_options: meson.is_subproject() ? ['optimization=3'] : [],
  pic: true,
)
core_internal = declare_dependency(
  link_with: core_static,
  include_directories: [public_headers, 'src'],
  dependencies: core_dependencies,
)

# Every shared object of ours links this: unwinder.cpp says why. 32-bit ARM unwinds in another way.
unwinder_dep = declare_dependency()
if host_machine.cpu_family() != 'arm'
  unwinder_dep = declare_dependency(
    link_whole: static_library('platematte-unwinder', 'src/support/unwinder.cpp', pic: true),
    link_args: ['-Wl,--wrap=__gxx_personality_v0', '-Wl,--wrap=_Unwind_Resume'],
    dependencies: dependency('dl'),
  )
endif

if get_option('wheel')
  platematte_dep = declare_dependency(link_with: core_static, include_directories: public_headers)
  subdir_done()
endif

core_library = shared_library(
  'platematte',
  link_whole: core_static,
  dependencies: [core_dependencies, unwinder_dep],
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  version: '1.1.0',
  soversion: 1,
  install: true,
)
platematte_dep = declare_dependency(link_with: core_library, include_directories: public_headers)
meson.override_dependency('platematte', platematte_dep)

install_subdir('include/platematte', install_dir: get_option('includedir'))
import('pkgconfig').generate(
  libraries: ['-L${libdir}', '-lplatematte'],
  name: 'platematte',
  description: 'Alpha mattes from a fixed camera and a picture of the empty scene',
)
