#include "output_queue.h"

namespace platematte::gst {

bool OutputQueue::start() {
  discard();
  {
    const std::scoped_lock lock(mutex_);
    flushing_ = false;
    flow_ = GST_FLOW_OK;
  }
  const auto loop = [](gpointer self) { static_cast<OutputQueue*>(self)->pushNext(); };
  return gst_pad_start_task(pad_, loop, this, nullptr) != FALSE;
}

void OutputQueue::interrupt() {
  const std::scoped_lock lock(mutex_);
  flushing_ = true;
  changed_.notify_all();
}

void OutputQueue::stop() { gst_pad_stop_task(pad_); }

void OutputQueue::discard() {
  if (stream_) stream_->flush();
  std::deque<Item> dropped;
  {
    const std::scoped_lock lock(mutex_);
    dropped.swap(items_);
    frames_ = waiting_ = 0;
  }
  // Tags and the like outlast a flush, and upstream will not send them again.
  for (const Item& item : dropped) {
    if (item.event && has(item.event, GST_EVENT_TYPE_STICKY))
      gst_pad_store_sticky_event(pad_, item.event.get());
  }
}

void OutputQueue::setStream(std::shared_ptr<Stream> stream) {
  const std::scoped_lock lock(mutex_);
  stream_.swap(stream);
}

bool OutputQueue::flushing() {
  // A pad that is being deactivated says so before we are told.
  GST_OBJECT_LOCK(pad_);
  const bool padIsFlushing = GST_PAD_IS_FLUSHING(pad_);
  GST_OBJECT_UNLOCK(pad_);
  if (padIsFlushing) return true;
  const std::scoped_lock lock(mutex_);
  return status() == GST_FLOW_FLUSHING;
}

bool OutputQueue::busy() {
  const std::scoped_lock lock(mutex_);
  return frames_ - waiting_ >= 2;
}

GstFlowReturn OutputQueue::waitForRoom() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return flushing_ || frames_ < stream_->capacity(); });
  return status();
}

GstFlowReturn OutputQueue::feed(std::unique_ptr<HeldFrame> frame, std::optional<double> seconds) {
  const std::scoped_lock lock(mutex_);
  // The frame has its place before the stream borrows it, as that cannot be undone.
  const HeldFrame& held = *items_.emplace_back(Item{std::move(frame), nullptr}).frame;
  try {
    if (!stream_->feed({held.input.image(), held.output.mutableImage(), seconds}))
      throw std::logic_error("the stream is full");
  } catch (...) {
    items_.pop_back();
    throw;
  }
  ++frames_;
  waiting_ = std::min(waiting_ + 1, stream_->delay());
  changed_.notify_all();
  return status();
}

bool OutputQueue::send(Handle<GstEvent> event) {
  std::unique_lock lock(mutex_);
  if (items_.empty() && !pushing_) {
    lock.unlock();
    return gst_pad_push_event(pad_, event.release()) != FALSE;
  }
  items_.push_back({nullptr, std::move(event)});
  changed_.notify_all();
  return true;
}

GstFlowReturn OutputQueue::drain() {
  std::unique_lock lock(mutex_);
  if (stream_ && !flushing_) stream_->drain();
  waiting_ = 0;
  changed_.notify_all();
  changed_.wait(lock, [&] { return flushing_ || (items_.empty() && !pushing_); });
  return status();
}

void OutputQueue::clearFlow(GstFlowReturn flow) {
  const std::scoped_lock lock(mutex_);
  if (flow_ == flow) flow_ = GST_FLOW_OK;
}

void OutputQueue::pushNext() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] {
    return flushing_ || (!items_.empty() && (items_.front().event || frames_ > waiting_));
  });
  if (flushing_) {
    lock.unlock();
    gst_pad_pause_task(pad_);
    return;
  }
  Item item = std::move(items_.front());
  items_.pop_front();
  pushing_ = true;
  Stream* stream = stream_.get();
  GstFlowReturn flow = flow_;
  lock.unlock();

  if (item.event) {
    gst_pad_push_event(pad_, item.event.release());
  } else {
    flow = guarded(element_, GST_FLOW_ERROR,
                   [&] { return pushFrame(*stream, std::move(item.frame)); });
  }

  lock.lock();
  flow_ = flow;
  pushing_ = false;
  changed_.notify_all();
}

GstFlowReturn OutputQueue::pushFrame(Stream& stream, std::unique_ptr<HeldFrame> frame) {
  const auto fetched = [&] {
    const std::scoped_lock lock(mutex_);
    --frames_;
    changed_.notify_all();
    return status();
  };
  std::optional<Summary> summary;
  try {
    summary = stream.fetch(Wait::yes);
  } catch (...) {
    fetched();
    throw;
  }
  Handle<GstBuffer> buffer = std::move(frame->buffer);
  frame.reset();
  // After an error or the end, the frames still held are dropped. A link may come back, though.
  if (const GstFlowReturn flow = fetched(); flow != GST_FLOW_OK && flow != GST_FLOW_NOT_LINKED)
    return flow;
  reporter_.add(summary.value(), buffer.get());
  return gst_pad_push(pad_, buffer.release());
}

}  // namespace platematte::gst
