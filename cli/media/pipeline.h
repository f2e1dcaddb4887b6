#pragma once

#include <gst/app/app.h>

#include <functional>
#include <initializer_list>
#include <vector>

#include "handles.h"

namespace platematte::cli {

using gst::Handle;
using Sample = Handle<GstSample>;

Handle<GstCaps> parseCaps(const std::string& text);

/// The Debian package that has an element.
std::string packageOf(const std::string& factory);

/// A pipeline that is built element by element, so that no user's text is ever parsed as one.
class Pipeline {
 public:
  /// Errors read "`activity`: cause".
  explicit Pipeline(std::string activity);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline() { stop(); }

  /// Throws, naming its package, if the element is missing.
  GstElement* add(const std::string& factory,
                  std::initializer_list<std::pair<const char*, std::string>> properties = {});
  GstElement* addFilter(const GstCaps* caps);
  /// An appsrc that takes timestamped samples, and an appsink that holds a few and never waits for
  /// a clock.
  GstAppSrc* addInlet();
  GstAppSink* addOutlet(const GstCaps* caps = nullptr);
  void link(const std::vector<void*>& elements) const;

  void start();
  void stop();
  [[nodiscard]] GstElement* element() const { return pipeline_.get(); }

  /// Reads the bus, waiting up to `timeout` for the first message. Throws a Failure for an error.
  void poll(GstClockTime timeout = 0);
  [[nodiscard]] bool ended() const { return ended_; }
  /// The next sample, or null at the end or after `timeout`.
  Sample pull(GstAppSink* outlet, GstClockTime timeout);

  /// Sees every message before poll() does, and may throw a better error.
  std::function<void(GstMessage*)> onMessage;

 private:
  std::string activity_;
  Handle<GstElement> pipeline_;
  Handle<GstBus> bus_;
  bool ended_ = false;
};

/// Whether an inlet has few enough samples waiting to be given another.
inline bool hasRoom(GstAppSrc* inlet) { return gst_app_src_get_current_level_buffers(inlet) < 3; }

/// The sample with other times, sharing its memory.
Sample retimed(GstSample* sample, GstClockTime time, GstClockTime duration);

inline GstClockTime timeOf(const Sample& sample) {
  return GST_BUFFER_PTS(gst_sample_get_buffer(sample.get()));
}
inline GstClockTime durationOf(const Sample& sample) {
  return GST_BUFFER_DURATION(gst_sample_get_buffer(sample.get()));
}

}  // namespace platematte::cli
