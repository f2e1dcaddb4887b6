#include "lateness.h"

namespace platematte::gst {
namespace {

/// Enough for a network's jitter, or for setting up a plate.
constexpr GstClockTimeDiff kGrace = 200 * GST_MSECOND;

}  // namespace

Handle<GstMessage> Lateness::check(const GstBuffer* frame) {
  const GstClockTime now = gst_element_get_current_running_time(element_);
  if (!GST_CLOCK_TIME_IS_VALID(now) || !GST_BUFFER_PTS_IS_VALID(frame)) return nullptr;
  if (!source_) {
    GstQuery* query = gst_query_new_latency();
    gboolean live = FALSE;
    GstClockTime latency = 0;
    if (gst_pad_peer_query(sink_, query) != FALSE)
      gst_query_parse_latency(query, &live, &latency, nullptr);
    gst_query_unref(query);
    source_ = {live != FALSE, latency};
  }
  const Handle<GstEvent> event(source_->live ? gst_pad_get_sticky_event(sink_, GST_EVENT_SEGMENT, 0)
                                             : nullptr);
  if (!event) return nullptr;
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event.get(), &segment);
  const GstClockTime due = segment->format == GST_FORMAT_TIME
                               ? gst_segment_to_running_time(segment, GST_FORMAT_TIME, frame->pts)
                               : GST_CLOCK_TIME_NONE;
  const GstClockTimeDiff late =
      GST_CLOCK_TIME_IS_VALID(due) ? GST_CLOCK_DIFF(due + source_->latency, now) : 0;
  if (late <= kGrace) return nullptr;
  Handle<GstMessage> message(
      gst_message_new_qos(GST_OBJECT(element_), TRUE, due,
                          gst_segment_to_stream_time(segment, GST_FORMAT_TIME, frame->pts),
                          frame->pts, frame->duration));
  gst_message_set_qos_values(message.get(), late, 1, 1'000'000);
  return message;
}

}  // namespace platematte::gst
