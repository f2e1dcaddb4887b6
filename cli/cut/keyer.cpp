#include "cut/keyer.h"

#include "common/errors.h"

namespace platematte::cli {

Keyer::Keyer(const std::vector<Setting>& settings, const GstVideoInfo& input, const GstCaps* output)
    : pipeline_("cannot make the matte"),
      inlet_(pipeline_.addInlet()),
      element_(pipeline_.add("platematte")),
      outlet_(pipeline_.addOutlet(output)) {
  for (const Setting& setting : settings) applySetting(element_, setting);
  const Handle<GstCaps> steady(gst_caps_new_simple(
      "video/x-raw", "width", G_TYPE_INT, input.width, "height", G_TYPE_INT, input.height,
      "pixel-aspect-ratio", GST_TYPE_FRACTION, input.par_n, input.par_d, nullptr));
  // Of what a source gives, only 16-bit pictures need converting.
  if (input.finfo->depth[0] > 10) {
    gst_caps_set_simple(steady.get(), "format", G_TYPE_STRING, "Y444_10LE", "colorimetry",
                        G_TYPE_STRING, "bt709", nullptr);
  }
  pipeline_.link({inlet_, pipeline_.add("videoconvert", {{"dither", "none"}}),
                  pipeline_.add("videoscale"), pipeline_.addFilter(steady.get()), element_,
                  outlet_});
  pipeline_.onMessage = [this](GstMessage* message) {
    if (message->src != GST_OBJECT(element_)) return;
    rejected_ = rejected_ || message->type == GST_MESSAGE_WARNING;
    if (gst_message_has_name(message, "platematte-plate") == FALSE) return;
    const GstStructure* fields = gst_message_get_structure(message);
    gboolean learned = FALSE;
    gst_structure_get_boolean(fields, "learned", &learned);
    fitted_ = fitted_ || (learned == FALSE &&
                          g_strcmp0(gst_structure_get_string(fields, "state"), "fits") == 0);
  };
  requireThreads(kPipelineThreads);
  pipeline_.start();
}

void Keyer::push(const Sample& frame) {
  if (frame) {
    gst_app_src_push_sample(inlet_, frame.get());
  } else {
    gst_app_src_end_of_stream(inlet_);
  }
}

Sample Keyer::pull(GstClockTime timeout) {
  Sample frame = pipeline_.pull(outlet_, timeout);
  if (!frame) return frame;
  pipeline_.poll();
  GstStructure* stats = nullptr;
  g_object_get(element_, "stats", &stats, nullptr);
  double fit = 0;
  gst_structure_get_double(Handle<GstStructure>(stats).get(), "fit", &fit);
  fits_ += fit;
  ++frames_;
  return frame;
}

}  // namespace platematte::cli
