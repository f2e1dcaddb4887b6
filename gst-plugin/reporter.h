#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <stdexcept>

#include "handles.h"
#include "platematte/summary.h"

namespace platematte::gst {

/// An error for the bus, with GStreamer's classification.
class Failure : public std::runtime_error {
 public:
  Failure(GQuark errorDomain, int errorCode, const std::string& text)
      : std::runtime_error(text), domain(errorDomain), code(errorCode) {}

  GQuark domain;
  int code;
};

/// Posts the exception that is being handled as an error of the element.
void postCurrentError(GstElement* element) noexcept;

void postWarning(GstElement* element, int resourceCode, const std::string& text);

/// Returns work(), or posts what it throws and returns `failed`. No exception may cross into C.
template <class Result, class Work>
Result guarded(GstElement* element, Result failed, const Work& work) noexcept {
  try {
    return work();
  } catch (...) {
    postCurrentError(element);
    return failed;
  }
}

/// Turns the frames' summaries into messages and the `stats` property.
class Reporter {
 public:
  explicit Reporter(GstElement* element) : element_(element) {}

  /// For each frame in order, from one thread.
  void add(const Summary& summary, GstBuffer* frame);
  /// Posts the QoS message of a frame that was dropped.
  void drop(Handle<GstMessage> message);
  /// For the warning about a wrong plate.
  void setPlateName(const std::string& name);
  void setFrameMessages(bool wanted) { frameMessages_ = wanted; }
  void reset();
  [[nodiscard]] Handle<GstStructure> stats() const;

 private:
  struct Totals {
    guint64 frames = 0;
    guint64 dropped = 0;
    guint64 solved = 0;
    bool hadObjects = false;
    double iterations = 0;
    double residual = 0;
    StageTimes seconds;
    std::optional<PlateReport> plate;
  };

  GstElement* element_;
  std::atomic<bool> frameMessages_ = false;
  mutable std::mutex mutex_;  // guards the two below; never held while posting
  Totals totals_;
  std::string plateName_;
};

}  // namespace platematte::gst
