#include "media/pipeline.h"

#include <algorithm>

#include "common/errors.h"

namespace platematte::cli {

Handle<GstCaps> parseCaps(const std::string& text) {
  return Handle<GstCaps>(gst_caps_from_string(text.c_str()));
}

std::string packageOf(const std::string& factory) {
  const auto among = [&](std::initializer_list<const char*> starts) {
    return std::any_of(starts.begin(), starts.end(),
                       [&](const char* start) { return factory.starts_with(start); });
  };
  if (among({"avenc_", "avdec_"})) return "gstreamer1.0-libav";
  if (among({"x264"})) return "gstreamer1.0-plugins-ugly";
  if (among({"h264parse", "h265parse", "jpegparse"})) return "gstreamer1.0-plugins-bad";
  if (among({"app", "audio", "decodebin", "opus", "parsebin", "uri", "videoconvert", "videoscale"}))
    return "gstreamer1.0-plugins-base";
  return "gstreamer1.0-plugins-good";
}

Pipeline::Pipeline(std::string activity)
    : activity_(std::move(activity)),
      pipeline_(GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new(nullptr)))),
      bus_(gst_element_get_bus(element())) {}

GstElement* Pipeline::add(const std::string& factory,
                          std::initializer_list<std::pair<const char*, std::string>> properties) {
  GstElement* made = gst_element_factory_make(factory.c_str(), nullptr);
  if (made == nullptr)
    throw Failure(activity_ + ": GStreamer's " + factory + " is missing; install " +
                  packageOf(factory));
  gst_bin_add(GST_BIN(element()), made);
  for (const auto& [name, value] : properties) {
    if (g_object_class_find_property(G_OBJECT_GET_CLASS(made), name)->value_type == G_TYPE_STRING) {
      g_object_set(made, name, value.c_str(), nullptr);
    } else {
      gst_util_set_object_arg(G_OBJECT(made), name, value.c_str());
    }
  }
  return made;
}

GstElement* Pipeline::addFilter(const GstCaps* caps) {
  GstElement* filter = add("capsfilter");
  g_object_set(filter, "caps", caps, nullptr);
  return filter;
}

GstAppSrc* Pipeline::addInlet() {
  return GST_APP_SRC(add("appsrc", {{"format", "time"}, {"max-bytes", "0"}}));
}

GstAppSink* Pipeline::addOutlet(const GstCaps* caps) {
  GstAppSink* outlet = GST_APP_SINK(add("appsink", {{"sync", "false"},
                                                    {"async", "false"},
                                                    {"max-buffers", "3"},
                                                    {"enable-last-sample", "false"}}));
  gst_app_sink_set_caps(outlet, caps);
  return outlet;
}

void Pipeline::link(const std::vector<void*>& elements) const {
  for (std::size_t i = 1; i < elements.size(); ++i) {
    if (gst_element_link(GST_ELEMENT(elements[i - 1]), GST_ELEMENT(elements[i])) != FALSE) continue;
    throw Failure(activity_ + ": " + GST_OBJECT_NAME(elements[i]) + " does not take what " +
                  GST_OBJECT_NAME(elements[i - 1]) + " gives");
  }
}

void Pipeline::start() {
  if (gst_element_set_state(element(), GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE) return;
  poll();
  throw Failure(activity_ + ": the pipeline does not start");
}

void Pipeline::stop() { gst_element_set_state(element(), GST_STATE_NULL); }

void Pipeline::poll(GstClockTime timeout) {
  for (; const Handle<GstMessage> message{gst_bus_timed_pop(bus_.get(), timeout)}; timeout = 0) {
    if (onMessage) onMessage(message.get());
    ended_ = ended_ || message->type == GST_MESSAGE_EOS;
    if (message->type != GST_MESSAGE_ERROR) continue;
    gst::ErrorSlot error;
    gchar* details = nullptr;
    gst_message_parse_error(message.get(), error.out(), &details);
    // Of the details, the last line says what went wrong where the message itself is vague.
    const std::string lines = gst::takeString(details);
    const bool vague =
        g_error_matches(error.get(), GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED) != FALSE ||
        g_error_matches(error.get(), GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE) != FALSE;
    throw Failure(
        activity_ + ": " +
        (vague && !lines.empty() ? lines.substr(lines.rfind('\n') + 1) : error.message()));
  }
}

Sample Pipeline::pull(GstAppSink* outlet, GstClockTime timeout) {
  Sample sample(gst_app_sink_try_pull_sample(outlet, timeout));
  if (!sample) poll();
  return sample;
}

Sample retimed(GstSample* sample, GstClockTime time, GstClockTime duration) {
  GstBuffer* original = gst_sample_get_buffer(sample);
  const Handle<GstBuffer> buffer(gst_buffer_copy(original));
  // Its pool may reuse the memory only when the copy has gone too.
  gst_buffer_add_parent_buffer_meta(buffer.get(), original);
  buffer->pts = time;
  buffer->dts = GST_CLOCK_TIME_NONE;
  buffer->duration = duration;
  return Sample(gst_sample_new(buffer.get(), gst_sample_get_caps(sample), nullptr, nullptr));
}

}  // namespace platematte::cli
