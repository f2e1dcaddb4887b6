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
  [[nodiscard]] bool opaque() const { return settings().overKind() != Over::nothing; }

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

  /// A picture file as it was last read.
  struct Loaded {
    std::optional<std::uint64_t> version;
    std::optional<Picture> picture;
  };

  [[nodiscard]] Settings settings() const;
  /// Returns whether the setting has changed since it was last loaded.
  static bool load(const FileSetting& setting, const std::string& what, Loaded& loaded);
  bool loadOver(const Settings& settings);
  bool serializedEvent(Handle<GstEvent> event);
  /// Returns false if one of them is refused.
  bool sendDeferred();
  bool negotiate(Handle<GstCaps> inputCaps, bool opaque);
  bool renegotiateIfNeeded(bool opaque);
  /// Returns false if it was interrupted by a flush.
  bool applySettings(const Settings& now);
  void rebuildStream(const Options& options);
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
  Options applied_;
  std::optional<std::uint64_t> appliedVersion_;
  bool formatChanged_ = false;
  Loaded plate_;
  Loaded ignoreMask_;
  Loaded over_;
};

}  // namespace platematte::gst
