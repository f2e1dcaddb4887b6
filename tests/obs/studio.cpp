#include "studio.h"

#include <obs-nix-platform.h>

#include <stdexcept>

namespace platematte::test {
namespace {

using Count = std::atomic<long>;

void registerSources() {
  obs_source_info camera{};
  camera.id = "test-camera";
  camera.type = OBS_SOURCE_TYPE_INPUT;
  camera.output_flags = OBS_SOURCE_ASYNC_VIDEO;
  camera.get_name = [](void*) { return "Test"; };
  camera.create = [](obs_data_t*, obs_source_t*) -> void* { return new Count(0); };
  camera.destroy = [](void* count) { delete static_cast<Count*>(count); };
  obs_register_source(&camera);

  obs_source_info counter = camera;
  counter.id = "test-counter";
  counter.type = OBS_SOURCE_TYPE_FILTER;
  counter.filter_video = [](void* count, obs_source_frame* frame) {
    ++*static_cast<Count*>(count);
    return frame;
  };
  obs_register_source(&counter);
}

void logTrouble(int level, const char* format, va_list arguments, void*) {
  if (level > LOG_WARNING) return;
  std::vfprintf(stderr, format, arguments);
  std::fputc('\n', stderr);
}

}  // namespace

FrameCounter::FrameCounter(obs_source_t* parent)
    : parent_(parent), filter_(obs_source_create_private("test-counter", "counter", nullptr)) {
  obs_source_filter_add(parent, filter_);
}

FrameCounter::~FrameCounter() { obs_source_filter_remove(parent_, filter_); }

long FrameCounter::count() const { return *static_cast<Count*>(obs_obj_get_data(filter_)); }

Studio::Studio(int width, int height, const std::filesystem::path& settings)
    : width_(width), height_(height) {
  base_set_log_handler(logTrouble, nullptr);
  obs_set_nix_platform(OBS_NIX_PLATFORM_X11_EGL);
  if (!obs_startup("en-US", settings.c_str(), nullptr)) throw std::runtime_error("no libobs");
  obs_video_info video{};
  video.graphics_module = "libobs-opengl";
  video.fps_num = 30;
  video.fps_den = 1;
  video.base_width = video.output_width = width;
  video.base_height = video.output_height = height;
  video.output_format = VIDEO_FORMAT_BGRA;
  video.colorspace = VIDEO_CS_SRGB;
  video.range = VIDEO_RANGE_FULL;
  obs_module_t* module = nullptr;
  if (obs_reset_video(&video) != OBS_VIDEO_SUCCESS) throw std::runtime_error("no video in libobs");
  if (obs_open_module(&module, OBS_MODULE, nullptr) != MODULE_SUCCESS || !obs_init_module(module))
    throw std::runtime_error("cannot load " OBS_MODULE);
  registerSources();
  obs_add_raw_video_callback(nullptr, receive, this);
}

Studio::~Studio() {
  obs_remove_raw_video_callback(receive, this);
  obs_set_output_source(0, nullptr);
  obs_shutdown();
}

OBSSourceAutoRelease Studio::makeCamera() {
  OBSSourceAutoRelease camera = obs_source_create_private("test-camera", "camera", nullptr);
  obs_source_set_async_unbuffered(camera, true);
  return camera;
}

void Studio::receive(void* studio, video_data* frame) {
  Studio& self = *static_cast<Studio*>(studio);
  const std::scoped_lock lock(self.mutex_);
  self.picture_.clear();
  for (std::size_t y = 0; y < static_cast<std::size_t>(self.height_); ++y) {
    const std::uint8_t* row = frame->data[0] + y * frame->linesize[0];
    self.picture_.insert(self.picture_.end(), row, row + 4 * self.width_);
  }
}

std::vector<std::uint8_t> Studio::picture() const {
  const std::scoped_lock lock(mutex_);
  return picture_;
}

}  // namespace platematte::test
