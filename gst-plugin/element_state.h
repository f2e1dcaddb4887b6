#pragma once

#include <atomic>

#include "buffers.h"
#include "lateness.h"
#include "output_queue.h"
#include "properties.h"

namespace platematte::gst {

/// All the state of one element: it keeps a Stream in step with the caps and the properties, and
/// feeds it. Its methods may throw; the GObject shell posts that on the bus.
class ElementState {
 public:
  ElementState(GstElement* element, GstPad* sink, GstPad* source);

  // From any thread.
  void setProperty(guint index, const GValue* value);
  void getProperty(guint index, GValue* value) const;
  [[nodiscard]] Handle<GstStructure> stats() const { return reporter_.stats(); }
  void capturePlate() { captureWanted_ = true; }
  bool savePlate(const std::string& path) const;
  /// The least that is added to the latency, and the most that can be held.
  [[nodiscard]] std::pair<GstClockTime, GstClockTime> latency() const;
  [[nodiscard]] int capacity() const;
  /// Whether the output may do without alpha.
  [[nodiscard]] bool opaque() const { return settings().opaque(); }

  // State changes.
  void open();
  void close();
  bool activate(bool active);

  // From the streaming thread, but for FLUSH_START.
  GstFlowReturn chain(Handle<GstBuffer> buffer);
  bool event(Handle<GstEvent> event);
  void drain() { queue_.drain(); }

 private:
  struct Negotiated {
    Handle<GstCaps> inputCaps;
    Handle<GstCaps> outputCaps;
    GstVideoInfo input{};
    GstVideoInfo output{};
    std::unique_ptr<OutputPool> pool;
  };

  [[nodiscard]] Settings settings() const;
  /// Brings options_ up to date, and reads the files that have been named since the last time.
  void readSettings(const Settings& now);
  [[nodiscard]] bool hasGivenPlate() const { return !captured_ && options_.picture("plate"); }
  bool serializedEvent(Handle<GstEvent> event);
  /// Returns false if one of them is refused.
  bool sendDeferred();
  bool negotiate(Handle<GstCaps> inputCaps, bool opaque);
  bool renegotiateIfNeeded(bool opaque);
  /// Returns false if it was interrupted by a flush.
  bool applySettings(const Settings& now);
  void rebuildStream();
  void updateLatency(GstClockTime frameDuration);

  GstElement* element_;
  GstPad* sink_;
  GstPad* source_;
  Reporter reporter_;
  OutputQueue queue_;
  std::atomic<bool> captureWanted_ = false;

  std::mutex taskMutex_;  // held to start or stop the source pad's task, and guards active_
  bool active_ = false;

  mutable std::mutex mutex_;  // guards these four; nothing else is called while it is held
  Settings settings_;
  std::shared_ptr<Stream> stream_;  // only the streaming thread writes it, and so reads it freely
  GstClockTime frameDuration_;
  GstClockTime announcedDelay_ = GST_CLOCK_TIME_NONE;

  // The streaming thread's own.
  Negotiated negotiated_;
  std::vector<Handle<GstEvent>> deferred_;  // came during a flush, and outlast it
  Lateness lateness_;
  bool qos_ = true;
  GstClockTime lastTime_ = GST_CLOCK_TIME_NONE;
  VideoFormat streamFormat_;
  OptionSet options_;
  std::uint64_t readVersion_ = 0;  // of the settings in options_
  std::optional<std::uint64_t> appliedVersion_;
  bool formatChanged_ = false;
  bool newPlate_ = false;  // options_ has a plate, or none, that the stream has yet to take up
  bool captured_ = false;  // the plate in options_ has been replaced by capture-plate
};

}  // namespace platematte::gst
