// obs-cost WIDTH HEIGHT PLATE FRAMES.nv12 RATE: plays raw BT.601 frames into libobs, without and
// then with the filter, and prints the CPU time that the filter adds for each frame that it gives.
// Mesa's software renderer stands in for a GPU, so its threads are counted apart.
#include <util/platform.h>

#include <fstream>
#include <iostream>
#include <string>

#include "studio.h"

namespace {

namespace fs = std::filesystem;
using platematte::test::FrameCounter;
using platematte::test::Studio;

struct Cost {
  double own = 0;  // in milliseconds
  double renderer = 0;
};

/// No thread ends while this is in use.
Cost costSoFar() {
  Cost cost;
  for (const fs::directory_entry& thread : fs::directory_iterator("/proc/self/task")) {
    std::string name;
    double nanoseconds = 0;
    std::ifstream(thread.path() / "comm") >> name;
    std::ifstream(thread.path() / "schedstat") >> nanoseconds;
    (name.starts_with("llvmpipe") ? cost.renderer : cost.own) += nanoseconds / 1e6;
  }
  return cost;
}

Cost play(obs_source_t* camera, obs_source_frame& frame, const char* path, double rate) {
  std::ifstream file(path, std::ios::binary);
  const auto read = [&](int plane, std::streamsize rows) {
    return file.read(reinterpret_cast<char*>(frame.data[plane]), rows * frame.width).good();
  };
  const Cost before = costSoFar();
  for (frame.timestamp = os_gettime_ns(); read(0, frame.height) && read(1, frame.height / 2);) {
    obs_source_output_video(camera, &frame);
    os_sleepto_ns(frame.timestamp += static_cast<std::uint64_t>(1e9 / rate));
  }
  const Cost after = costSoFar();
  return {after.own - before.own, after.renderer - before.renderer};
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 6)
    throw std::invalid_argument("usage: obs-cost WIDTH HEIGHT PLATE FRAMES.nv12 RATE");
  const double rate = std::stod(arguments[5]);
  const Studio studio(64, 36, fs::temp_directory_path());
  const std::shared_ptr<obs_source_frame> frame(
      obs_source_frame_create(VIDEO_FORMAT_NV12, std::stoi(arguments[1]), std::stoi(arguments[2])),
      obs_source_frame_destroy);
  video_format_get_parameters(VIDEO_CS_601, VIDEO_RANGE_PARTIAL, frame->color_matrix,
                              frame->color_range_min, frame->color_range_max);
  const OBSSourceAutoRelease camera = Studio::makeCamera();
  obs_set_output_source(0, camera);
  const Cost without = play(camera, *frame, arguments[4], rate);

  const OBSDataAutoRelease settings = obs_data_create();
  obs_data_set_string(settings, "plate", arguments[3]);
  const OBSSourceAutoRelease filter = obs_source_create_private("platematte", "", settings);
  obs_source_filter_add(camera, filter);
  const FrameCounter given(camera);
  const Cost with = play(camera, *frame, arguments[4], rate);
  const auto frames = static_cast<double>(given.count());
  std::cout << frames << " frames, at " << (with.own - without.own) / frames << " ms each, and "
            << (with.renderer - without.renderer) / frames << " ms more in the renderer\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
