#include "media/mp4_quirks.h"

#include <string_view>

#include "handles.h"
#include "media/container_headers.h"

namespace platematte::cli {
namespace {

using gst::Handle;

/// Takes the colorimetry off the caps that go into a parser, and puts it back on those that
/// come out if the parser has found none.
GstPadProbeReturn carryColoursRound(GstPad* pad, GstPadProbeInfo* probe, gpointer /*data*/) {
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(probe);
  if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS) return GST_PAD_PROBE_OK;
  GstCaps* given = nullptr;
  gst_event_parse_caps(event, &given);
  const Handle<GstCaps> caps(gst_caps_copy(given));
  GstStructure* fields = gst_caps_get_structure(caps.get(), 0);
  GObject* parser = G_OBJECT(GST_PAD_PARENT(pad));
  const gchar* own = gst_structure_get_string(fields, "colorimetry");
  if (GST_PAD_IS_SINK(pad)) {
    g_object_set_data_full(parser, "container-colours", g_strdup(own), g_free);
    gst_structure_remove_field(fields, "colorimetry");
  } else if (void* container = g_object_get_data(parser, "container-colours");
             container != nullptr && own == nullptr) {
    gst_structure_set(fields, "colorimetry", G_TYPE_STRING, container, nullptr);
  }
  probe->data = gst_event_new_caps(caps.get());
  gst_event_unref(event);
  return GST_PAD_PROBE_OK;
}

void watchParser(GstBin* /*bin*/, GstElement* element, gpointer /*data*/) {
  const std::string_view factory = GST_OBJECT_NAME(gst_element_get_factory(element));
  if (factory != "h264parse" && factory != "h265parse") return;
  for (const char* name : {"sink", "src"}) {
    gst_pad_add_probe(Handle<GstPad>(gst_element_get_static_pad(element, name)).get(),
                      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, carryColoursRound, nullptr, nullptr);
  }
}

/// The demuxer reads the movie box in one piece.
GstPadProbeReturn onFileRead(GstPad* /*pad*/, GstPadProbeInfo* probe, gpointer length) {
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(probe);
  GstMapInfo map;
  if (gst_buffer_memcmp(buffer, 4, "moov", 4) != 0 || gst_buffer_is_writable(buffer) == FALSE ||
      gst_buffer_map(buffer, &map, GST_MAP_READWRITE) == FALSE)
    return GST_PAD_PROBE_OK;
  const GstClockTime own = lengthenMovie({reinterpret_cast<char*>(map.data), map.size});
  if (own > 0 && length != nullptr) *static_cast<std::atomic<GstClockTime>*>(length) = own;
  gst_buffer_unmap(buffer, &map);
  return GST_PAD_PROBE_OK;
}

}  // namespace

void preferCodedColours(GstElement* decodebin) {
  g_signal_connect(decodebin, "element-added", G_CALLBACK(watchParser), nullptr);
}

void liftEarlyEnd(GstElement* filesrc, std::atomic<GstClockTime>* length) {
  gst_pad_add_probe(Handle<GstPad>(gst_element_get_static_pad(filesrc, "src")).get(),
                    GST_PAD_PROBE_TYPE_BUFFER, onFileRead, length, nullptr);
}

}  // namespace platematte::cli
