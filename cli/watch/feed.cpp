#include "watch/feed.h"

#include <utility>

#include "formats.h"
#include "media/pixels.h"
#include "watch/live_source.h"

namespace platematte::cli {
namespace {

bool isCopyable(const GstCaps* caps) {
  const std::string_view name = gst_structure_get_name(gst_caps_get_structure(caps, 0));
  return name == "video/x-h264" || name == "video/x-h265" || name == "video/x-vp8" ||
         name == "video/x-vp9" || name == "image/jpeg";
}

/// The decoded frames are turned upright, but a Matroska file of the packets could not be.
bool isTurned(GstPad* pad) {
  for (guint i = 0; const Handle<GstEvent> event{gst_pad_get_sticky_event(pad, GST_EVENT_TAG, i)};
       ++i) {
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event.get(), &tags);
    const gchar* orientation = nullptr;
    if (gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation) != FALSE)
      return std::string_view(orientation) != "rotate-0";
  }
  return false;
}

bool hasSize(const Sample& packet) {
  return gst_structure_has_field(gst_caps_get_structure(gst_sample_get_caps(packet.get()), 0),
                                 "width") != FALSE;
}

Sample withSizeOf(const Sample& frame, const Sample& packet) {
  const GstVideoInfo info = infoOf(frame);
  const Handle<GstCaps> sized(gst_caps_copy(gst_sample_get_caps(packet.get())));
  gst_caps_set_simple(sized.get(), "width", G_TYPE_INT, info.width, "height", G_TYPE_INT,
                      info.height, nullptr);
  return Sample(gst_sample_new(gst_sample_get_buffer(packet.get()), sized.get(), nullptr, nullptr));
}

GstClockTime runningTime(const GstSegment* segment, GstClockTime time) {
  return segment->format == GST_FORMAT_TIME
             ? gst_segment_to_running_time(segment, GST_FORMAT_TIME, time)
             : time;
}

}  // namespace

Feed::Feed(const SourceConfig& source, GstClockTime start, bool keepPackets, int threads)
    : faults_(source.address.isNetwork()),
      pipeline_("no connection"),
      outlet_(pipeline_.addOutlet(gst::inputTemplate().get())),
      start_(start),
      nextFrame_(start),
      keepPackets_(keepPackets),
      threads_(threads) {
  if (!source.isLive()) {
    file_.emplace(source.address.location, keepPackets);
    return;
  }
  GstElement* decoder = pipeline_.add("decodebin");
  GstElement* converter = pipeline_.add("videoconvert");
  pipeline_.link({converter, pipeline_.add("videoflip", {{"video-direction", "auto"}}), outlet_});
  g_signal_connect(decoder, "pad-added", G_CALLBACK(linkIfVideo), converter);
  const auto added = +[](GstBin*, GstElement* element, Feed* self) { self->adopt(element); };
  g_signal_connect(decoder, "element-added", G_CALLBACK(added), this);
  pipeline_.onMessage = [this](GstMessage* message) { faults_.read(message); };
  try {
    addLiveSource(pipeline_, source, decoder);
    pipeline_.start();
  } catch (...) {
    pipeline_.stop();
    throw;
  }
}

void Feed::adopt(GstElement* element) {
  tuneForCamera(element, threads_);
  if (!keepPackets_ || !GST_IS_VIDEO_DECODER(element)) return;
  const auto probe = [](GstPad* pad, GstPadProbeInfo* info, gpointer feed) {
    static_cast<Feed*>(feed)->keepPacket(pad, GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(GST_VIDEO_DECODER_SINK_PAD(element), GST_PAD_PROBE_TYPE_BUFFER, probe, this,
                    nullptr);
}

GstClockTime Feed::timeFor(GstClockTime runningTime) {
  if (!first_) first_ = runningTime;
  return start_ + runningTime - std::min(*first_, runningTime);
}

void Feed::keepPacket(GstPad* pad, GstBuffer* buffer) {
  const Handle<GstCaps> caps(gst_pad_get_current_caps(pad));
  const Handle<GstEvent> event(gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0));
  if (!caps || !event || !isCopyable(caps.get()) || isTurned(pad)) return;
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event.get(), &segment);
  const GstClockTime time = runningTime(segment, buffer->pts);
  if (!GST_CLOCK_TIME_IS_VALID(time)) return;
  // The packet is copied, as a device has only a few buffers to lend.
  const Handle<GstBuffer> copy(gst_buffer_copy_deep(buffer));
  const std::scoped_lock lock(mutex_);
  copy->pts = timeFor(time);
  packets_.emplace_back(gst_sample_new(copy.get(), caps.get(), nullptr, nullptr));
  hasPackets_ = true;
}

std::deque<Sample> Feed::takePackets(const Sample& frame) {
  if (file_) return file_->takePackets();
  const std::scoped_lock lock(mutex_);
  std::deque<Sample> taken;
  for (; !packets_.empty(); packets_.pop_front()) {
    // Matroska needs the size of the pictures, which an MJPEG stream does not state and may change.
    // So such a packet waits for its own frame.
    Sample& packet = packets_.front();
    if (!hasSize(packet) && timeOf(packet) > timeOf(frame)) break;
    taken.push_back(hasSize(packet) ? std::move(packet) : withSizeOf(frame, packet));
  }
  return taken;
}

std::string Feed::reasonForEnd() {
  pipeline_.poll();
  return faults_.reasonForEnd();
}

Sample Feed::pull(GstClockTime timeout) {
  if (file_) return file_->pull();
  const Sample sample = pipeline_.pull(outlet_, timeout);
  if (!sample) return nullptr;
  // Messages that nobody reads would pile up for weeks, and one may say not to trust this frame.
  pipeline_.poll();
  faults_.noteFrame();
  const GstClockTime running = runningTime(gst_sample_get_segment(sample.get()), timeOf(sample));
  const GstClockTime duration =
      GST_CLOCK_TIME_IS_VALID(durationOf(sample)) ? durationOf(sample) : GST_SECOND / 25;
  const std::scoped_lock lock(mutex_);
  const GstClockTime time = GST_CLOCK_TIME_IS_VALID(running) ? timeFor(running) : nextFrame_;
  nextFrame_ = time + duration;
  return retimed(sample.get(), time, duration);
}

}  // namespace platematte::cli
