#include "watch/feed.h"

#include <utility>

#include "formats.h"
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

GstClockTime runningTime(const GstSegment* segment, GstClockTime time) {
  return segment->format == GST_FORMAT_TIME
             ? gst_segment_to_running_time(segment, GST_FORMAT_TIME, time)
             : time;
}

}  // namespace

Feed::Feed(const SourceConfig& source, GstClockTime start, bool keepPackets, int threads)
    : pipeline_("no connection"),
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
  pipeline_.onMessage = [](GstMessage* message) {
    if (message->type != GST_MESSAGE_ERROR) return;
    gst::ErrorSlot error;
    gst_message_parse_error(message, error.out(), nullptr);
    if (g_error_matches(error.get(), GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED) !=
        FALSE)
      throw Refused("the user or password is not accepted");
  };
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

std::deque<Sample> Feed::takePackets() {
  if (file_) return file_->takePackets();
  const std::scoped_lock lock(mutex_);
  return std::exchange(packets_, {});
}

Sample Feed::pull(GstClockTime timeout) {
  if (file_) return file_->pull();
  const Sample sample = pipeline_.pull(outlet_, timeout);
  if (!sample) return nullptr;
  // Messages that nobody reads would pile up for weeks.
  pipeline_.poll();
  const GstClockTime running = runningTime(gst_sample_get_segment(sample.get()), timeOf(sample));
  const GstClockTime duration =
      GST_CLOCK_TIME_IS_VALID(durationOf(sample)) ? durationOf(sample) : GST_SECOND / 25;
  const std::scoped_lock lock(mutex_);
  const GstClockTime time = GST_CLOCK_TIME_IS_VALID(running) ? timeFor(running) : nextFrame_;
  nextFrame_ = time + duration;
  return retimed(sample.get(), time, duration);
}

}  // namespace platematte::cli
