#pragma once

#include <gst/check/gstharness.h>
#include <gst/video/video.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <map>

#include "handles.h"
#include "support/footage.h"

namespace platematte::test {

using gst::Handle;

/// A folder that is removed at the end of the test.
class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  std::string operator/(const std::string& name) const { return path_ / name; }
  /// Writes a PNG, and returns its path.
  [[nodiscard]] std::string save(const Drawing& drawing,
                                 const std::string& name = "plate.png") const;

 private:
  std::filesystem::path path_;
};

/// Caps for a drawing's size, with more fields in `rest`.
std::string capsOf(const std::string& format, int width = kWidth, int height = kHeight,
                   const std::string& rest = "framerate=25/1");

/// The picture converted by GStreamer, which is a check on our own conversions.
Handle<GstBuffer> bufferOf(const Drawing& drawing, const std::string& caps);
Picture rgbaOf(GstBuffer* buffer, const GstCaps* caps);

using Properties = std::map<std::string, std::string>;

/// The element between two test pads, with a bus.
class Harness {
 public:
  /// The plate is room() unless the properties say otherwise.
  explicit Harness(const Properties& properties = {}, const std::string& caps = capsOf("RGBA"),
                   const std::string& downstream = "");
  Harness(const Harness&) = delete;
  Harness& operator=(const Harness&) = delete;
  ~Harness();

  [[nodiscard]] GstHarness* get() const { return harness_; }
  [[nodiscard]] GstElement* element() const { return harness_->element; }
  void set(const std::string& name, const std::string& value) const;
  void setCaps(const std::string& caps);

  /// Stamps it as the next frame at 25 a second.
  GstFlowReturn push(Handle<GstBuffer> buffer);
  GstFlowReturn push(const Drawing& drawing) { return push(bufferOf(drawing, caps_)); }
  [[nodiscard]] bool send(GstEvent* event) const {
    return gst_harness_push_event(harness_, event) != FALSE;
  }
  [[nodiscard]] Handle<GstBuffer> pull() const {
    return Handle<GstBuffer>(gst_harness_pull(harness_));
  }
  [[nodiscard]] Shot pullShot() const;
  [[nodiscard]] guint waiting() const { return gst_harness_buffers_in_queue(harness_); }
  [[nodiscard]] std::string outputField(const char* name) const;

  /// The next message of a type, or null.
  [[nodiscard]] Handle<GstMessage> message(GstMessageType type) const;
  /// The text of the next error or warning, or nothing.
  [[nodiscard]] std::string complaint(GstMessageType type = GST_MESSAGE_ERROR) const;

  Folder folder;

 private:
  GstHarness* harness_;
  Handle<GstBus> bus_;
  std::string caps_;
  guint64 frames_ = 0;
};

struct Outcome {
  int status = 0;  ///< The exit status, or minus the signal.
  std::string out;
  std::string err;
};

/// Runs a program to its end, without a shell.
Outcome run(const std::vector<std::string>& arguments);

}  // namespace platematte::test
