#pragma once

#include <optional>

#include "handles.h"

namespace platematte::gst {

/// Tells when frames from a live source have waited too long. For the streaming thread.
class Lateness {
 public:
  Lateness(GstElement* element, GstPad* sink) : element_(element), sink_(sink) {}

  /// If the frame is late, a QoS message that says so. Never for a source that is not live.
  Handle<GstMessage> check(const GstBuffer* frame);

  /// The source may have changed.
  void reset() { source_.reset(); }

 private:
  struct Source {
    bool live = false;
    GstClockTime latency = 0;
  };

  GstElement* element_;
  GstPad* sink_;
  std::optional<Source> source_;
};

}  // namespace platematte::gst
