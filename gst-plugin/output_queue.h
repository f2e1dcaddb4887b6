#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "buffers.h"
#include "platematte/stream.h"
#include "reporter.h"

namespace platematte::gst {

/// Holds frames and the events between them, and pushes each from the source pad's task as soon
/// as it is ready. Pushing from the chain function would make a frame wait for the next one.
class OutputQueue {
 public:
  OutputQueue(GstElement* element, GstPad* pad, Reporter& reporter)
      : element_(element), pad_(pad), reporter_(reporter) {}

  // The rest, but for interrupt() and stop(), are for the streaming thread, or for when it is idle.

  /// Discards what is held, and starts the task.
  bool start();
  /// Makes every wait return. Frames are refused until start().
  void interrupt();
  /// Waits for the task to stop, after interrupt().
  void stop();
  void discard();

  /// Nothing may be held.
  void setStream(std::shared_ptr<Stream> stream);

  /// Whether we are, or downstream is.
  [[nodiscard]] bool flushing();
  /// Whether there is work enough to keep the stream going without another frame.
  [[nodiscard]] bool busy();
  /// Waits until feed() would not have to.
  GstFlowReturn waitForRoom();
  GstFlowReturn feed(std::unique_ptr<HeldFrame> frame, std::optional<double> seconds);
  /// Sends an event after the frames that are held, without hurrying them.
  bool send(Handle<GstEvent> event);
  /// Waits until all that is held has been pushed.
  GstFlowReturn drain();
  /// Downstream may take frames again after having answered one with `flow`.
  void clearFlow(GstFlowReturn flow);

 private:
  /// One of the two is set.
  struct Item {
    std::unique_ptr<HeldFrame> frame;
    Handle<GstEvent> event;
  };

  void pushNext();
  GstFlowReturn pushFrame(Stream& stream, std::unique_ptr<HeldFrame> frame);
  [[nodiscard]] GstFlowReturn status() const { return flushing_ ? GST_FLOW_FLUSHING : flow_; }

  GstElement* element_;
  GstPad* pad_;
  Reporter& reporter_;

  std::mutex mutex_;  // guards all below; never held while pushing or posting
  std::condition_variable changed_;
  std::deque<Item> items_;
  std::shared_ptr<Stream> stream_;  // after items_, so that it stops before they are unmapped
  int frames_ = 0;                  // fed and not yet fetched
  int waiting_ = 0;                 // the newest of those, which need more input to finish
  bool pushing_ = false;
  bool flushing_ = true;
  GstFlowReturn flow_ = GST_FLOW_OK;  // of the last push
};

}  // namespace platematte::gst
