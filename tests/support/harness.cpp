#include "support/harness.h"

#include <sys/wait.h>

#include <algorithm>

#include "picture_file.h"

namespace platematte::test {
namespace {

GstVideoInfo infoOf(const GstCaps* caps) {
  GstVideoInfo info;
  EXPECT_TRUE(gst_video_info_from_caps(&info, caps));
  return info;
}

Handle<GstBuffer> convert(GstBuffer* buffer, const GstVideoInfo& from, const GstVideoInfo& to) {
  Handle<GstBuffer> result(gst_buffer_new_allocate(nullptr, to.size, nullptr));
  gst_buffer_memset(result.get(), 0, 0, to.size);
  GstVideoFrame source;
  GstVideoFrame target;
  EXPECT_TRUE(gst_video_frame_map(&source, &from, buffer, GST_MAP_READ));
  EXPECT_TRUE(gst_video_frame_map(&target, &to, result.get(), GST_MAP_WRITE));
  GstVideoConverter* converter = gst_video_converter_new(&from, &to, nullptr);
  gst_video_converter_frame(converter, &source, &target);
  gst_video_converter_free(converter);
  gst_video_frame_unmap(&source);
  gst_video_frame_unmap(&target);
  return result;
}

GstVideoInfo rgbaLike(const GstVideoInfo& info) {
  GstVideoInfo rgba;
  gst_video_info_set_format(&rgba, GST_VIDEO_FORMAT_RGBA, info.width, info.height);
  rgba.fps_n = info.fps_n;
  rgba.fps_d = info.fps_d;
  return rgba;
}

}  // namespace

Folder::Folder() : path_(gst::takeString(g_dir_make_tmp("platematte-test-XXXXXX", nullptr))) {}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Folder::save(const Drawing& drawing, const std::string& name) const {
  writePng(drawing.photograph().image(), *this / name);
  return *this / name;
}

std::string capsOf(const std::string& format, int width, int height, const std::string& rest) {
  return "video/x-raw,format=" + format + ",width=" + std::to_string(width) +
         ",height=" + std::to_string(height) + "," + rest;
}

Handle<GstBuffer> bufferOf(const Drawing& drawing, const std::string& caps) {
  const GstVideoInfo info = infoOf(Handle<GstCaps>(gst_caps_from_string(caps.c_str())).get());
  const std::vector<std::uint8_t> bytes = bytesOf(drawing.photograph(1, 1));
  return convert(Handle<GstBuffer>(gst_buffer_new_memdup(bytes.data(), bytes.size())).get(),
                 rgbaLike(info), info);
}

Picture rgbaOf(GstBuffer* buffer, const GstCaps* caps) {
  const GstVideoInfo info = infoOf(caps);
  Picture picture({PixelFormat::rgba, info.width, info.height});
  gst_buffer_extract(convert(buffer, info, rgbaLike(info)).get(), 0,
                     picture.mutableImage().planes[0], rgbaLike(info).size);
  return picture;
}

Harness::Harness(const Properties& properties, const std::string& caps,
                 const std::string& downstream) {
  harness_ = gst_harness_new("platematte");
  bus_.reset(gst_bus_new());
  gst_element_set_bus(element(), bus_.get());
  set("plate", folder.save(room()));
  for (const auto& [name, value] : properties) set(name, value);
  if (!downstream.empty()) gst_harness_set_sink_caps_str(harness_, downstream.c_str());
  setCaps(caps);
}

Harness::~Harness() {
  gst_bus_set_flushing(bus_.get(), TRUE);
  gst_harness_teardown(harness_);
}

void Harness::set(const std::string& name, const std::string& value) const {
  gst_util_set_object_arg(G_OBJECT(element()), name.c_str(), value.c_str());
}

void Harness::setCaps(const std::string& caps) {
  caps_ = caps;
  gst_harness_set_src_caps_str(harness_, caps.c_str());
}

GstFlowReturn Harness::push(Handle<GstBuffer> buffer) {
  buffer->duration = GST_SECOND / 25;
  buffer->pts = frames_++ * buffer->duration;
  return gst_harness_push(harness_, buffer.release());
}

Shot Harness::pullShot() const {
  const Handle<GstBuffer> buffer = pull();
  const Picture picture =
      rgbaOf(buffer.get(), Handle<GstCaps>(gst_pad_get_current_caps(harness_->sinkpad)).get());
  return {picture, picture, {}};
}

std::string Harness::outputField(const char* name) const {
  const Handle<GstCaps> caps(gst_pad_get_current_caps(harness_->sinkpad));
  const gchar* value = gst_structure_get_string(gst_caps_get_structure(caps.get(), 0), name);
  return value != nullptr ? value : "";
}

Handle<GstMessage> Harness::message(GstMessageType type) const {
  return Handle<GstMessage>(gst_bus_pop_filtered(bus_.get(), type));
}

std::string Harness::complaint(GstMessageType type) const {
  const Handle<GstMessage> found = message(type);
  if (!found) return "";
  gst::ErrorSlot error;
  (type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(
      found.get(), error.out(), nullptr);
  return error.message();
}

Outcome run(const std::vector<std::string>& arguments) {
  std::vector<std::string> words = arguments;
  std::vector<gchar*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(),
                 [](std::string& word) { return word.data(); });
  gchar* out = nullptr;
  gchar* err = nullptr;
  int status = 0;
  gst::ErrorSlot error;
  EXPECT_TRUE(g_spawn_sync(nullptr, pointers.data(), nullptr, G_SPAWN_SEARCH_PATH, nullptr, nullptr,
                           &out, &err, &status, error.out()))
      << error.message();
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), gst::takeString(out),
          gst::takeString(err)};
}

}  // namespace platematte::test
