#include "watch/live_source.h"

#include "common/errors.h"
#include "watch/certificates.h"

namespace platematte::cli {
namespace {

gboolean isVideoStream(GstElement* /*source*/, guint /*number*/, GstCaps* caps, gpointer /*data*/) {
  return g_strcmp0(gst_structure_get_string(gst_caps_get_structure(caps, 0), "media"), "video") == 0
             ? TRUE
             : FALSE;
}

bool hasProperty(GstElement* element, const char* name) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(element), name) != nullptr;
}

/// Whether the buffer begins as a JPEG does, but its last scan is not followed by the end marker.
bool isTruncatedJpeg(GstBuffer* buffer) {
  GstMapInfo map;
  if (gst_buffer_map(buffer, &map, GST_MAP_READ) == FALSE) return false;
  const std::string_view bytes(reinterpret_cast<const char*>(map.data), map.size);
  const std::size_t end = bytes.rfind("\xFF\xD9");
  const bool truncated =
      bytes.starts_with("\xFF\xD8") &&
      (end == std::string_view::npos || bytes.find("\xFF\xDA", end) != std::string_view::npos);
  gst_buffer_unmap(buffer, &map);
  return truncated;
}

/// Busy cameras and USB buses cut pictures short. Decoded, the missing part would be an object.
void dropTruncatedJpegs(GstElement* /*element*/, GstPad* pad, gpointer /*data*/) {
  const auto probe = [](GstPad* from, GstPadProbeInfo* info, gpointer) {
    const Handle<GstCaps> caps(gst_pad_get_current_caps(from));
    const bool jpeg = caps && gst_structure_has_name(gst_caps_get_structure(caps.get(), 0),
                                                     "image/jpeg") != FALSE;
    return jpeg && isTruncatedJpeg(GST_PAD_PROBE_INFO_BUFFER(info)) ? GST_PAD_PROBE_DROP
                                                                    : GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, probe, nullptr, nullptr);
}

/// A refusal is an error on the bus, which is read before any frame is used.
void checkCertificates(const Pipeline& pipeline, GstElement* client, const fs::path& caFile) {
  const std::shared_ptr<GstBus> bus(gst_element_get_bus(pipeline.element()), gst_object_unref);
  const Handle<GTlsDatabase> database = trustedCertificates(caFile, [bus] {
    const Handle<GError> error(
        g_error_new_literal(G_TLS_ERROR, G_TLS_ERROR_BAD_CERTIFICATE, "not trusted"));
    gst_bus_post(bus.get(), gst_message_new_error(nullptr, error.get(), nullptr));
  });
  g_object_set(client, "tls-database", database.get(), nullptr);
}

void addDevice(Pipeline& pipeline, const SourceConfig& source, GstElement* decoder) {
  GstElement* device = pipeline.add("v4l2src", {{"device", source.address.location}});
  // Only a device that is open knows its modes.
  if (gst_element_set_state(device, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE) {
    pipeline.poll();
    throw Failure("the device cannot be opened");
  }
  const Handle<GstPad> pad(gst_element_get_static_pad(device, "src"));
  const Handle<GstCaps> offered(gst_pad_query_caps(pad.get(), nullptr));
  dropTruncatedJpegs(device, pad.get(), nullptr);
  pipeline.link(
      {device, pipeline.addFilter(chooseMode(offered.get(), source.mode).get()), decoder});
}

}  // namespace

void linkIfVideo(GstElement* /*from*/, GstPad* pad, GstElement* to) {
  const Handle<GstCaps> caps(gst_pad_query_caps(pad, nullptr));
  const Handle<GstPad> sink(gst_element_get_static_pad(to, "sink"));
  if (gst_pad_is_linked(sink.get()) == FALSE &&
      gst_pad_query_accept_caps(
          sink.get(), Handle<GstCaps>(gst_caps_fixate(gst_caps_copy(caps.get()))).get()) != FALSE) {
    gst_pad_link(pad, sink.get());
  }
}

void addLiveSource(Pipeline& pipeline, const SourceConfig& source, GstElement* decoder) {
  const Address& address = source.address;
  if (address.kind == Address::Kind::device) {
    addDevice(pipeline, source, decoder);
    return;
  }
  GstElement* client = nullptr;
  if (address.kind == Address::Kind::http) {
    client = pipeline.add("souphttpsrc", {{"location", address.location},
                                          {"is-live", "true"},
                                          {"do-timestamp", "true"},
                                          {"retries", "0"},
                                          {"timeout", "0"}});
    pipeline.link({client, decoder});
  } else {
    checkResumedSessions();
    // Over UDP, one lost packet smears the picture, and that would be an object.
    client = pipeline.add(
        "rtspsrc", {{"location", address.location}, {"latency", "200"}, {"protocols", "tcp"}});
    g_signal_connect(client, "select-stream", G_CALLBACK(isVideoStream), nullptr);
    g_signal_connect(client, "pad-added", G_CALLBACK(linkIfVideo), decoder);
  }
  if (!address.user.empty())
    g_object_set(client, "user-id", address.user.c_str(), "user-pw", address.password.c_str(),
                 nullptr);
  // An http:// address may redirect to https://.
  if (!address.location.starts_with("rtsp:")) checkCertificates(pipeline, client, source.caFile);
}

void tuneForCamera(GstElement* element, int threads) {
  // A decoder would take a thread, and its memory, for every processor, whatever the other cameras.
  if (hasProperty(element, "max-threads")) g_object_set(element, "max-threads", threads, nullptr);
  if (hasProperty(element, "single-stream")) {
    // Otherwise decodebin waits ten seconds for the multipart demuxer to find further streams.
    g_object_set(element, "single-stream", TRUE, nullptr);
    g_signal_connect(element, "pad-added", G_CALLBACK(dropTruncatedJpegs), nullptr);
  }
}

}  // namespace platematte::cli
