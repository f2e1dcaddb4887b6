#include "watch/detector.h"

#include <utility>

#include "media/pixels.h"

namespace platematte::cli {
namespace {

std::vector<Object> objectsIn(const GstStructure* message) {
  const GValue* list = gst_structure_get_value(message, "objects");
  std::vector<Object> objects(gst_value_array_get_size(list));
  for (guint i = 0; i < objects.size(); ++i) {
    Object& object = objects[i];
    gboolean hidden = FALSE;
    gboolean merged = FALSE;
    gst_structure_get(gst_value_get_structure(gst_value_array_get_value(list, i)), "id",
                      G_TYPE_UINT64, &object.id, "x", G_TYPE_INT, &object.x, "y", G_TYPE_INT,
                      &object.y, "width", G_TYPE_INT, &object.width, "height", G_TYPE_INT,
                      &object.height, "area", G_TYPE_DOUBLE, &object.area, "still", G_TYPE_DOUBLE,
                      &object.stillSeconds, "hidden", G_TYPE_BOOLEAN, &hidden, "merged",
                      G_TYPE_BOOLEAN, &merged, nullptr);
    object.hidden = hidden != FALSE;
    object.merged = merged != FALSE;
  }
  return objects;
}

PlateChange plateIn(const GstStructure* message) {
  PlateChange change{gst_structure_get_string(message, "state")};
  gboolean learned = FALSE;
  gst_structure_get(message, "learned", G_TYPE_BOOLEAN, &learned, "fit", G_TYPE_DOUBLE, &change.fit,
                    nullptr);
  change.learned = learned != FALSE;
  return change;
}

GstClockTime timestampOf(const GstStructure* message) {
  guint64 timestamp = 0;
  gst_structure_get_uint64(message, "timestamp", &timestamp);
  return timestamp;
}

void resetProperty(GstElement* element, const std::string& name) {
  GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name.c_str());
  g_object_set_property(G_OBJECT(element), spec->name, g_param_spec_get_default_value(spec));
}

}  // namespace

Detector::Detector(const CameraConfig& camera, const std::string& plate, int threads)
    : pipeline_("cannot make the matte"),
      inlet_(pipeline_.addInlet()),
      element_(pipeline_.add("platematte")),
      outlet_(pipeline_.addOutlet()),
      threads_(threads) {
  configure(camera);
  setPlate(plate);
  pipeline_.link({inlet_, element_, outlet_});
  pipeline_.onMessage = [this](GstMessage* message) {
    if (message->src != GST_OBJECT(element_)) return;
    if (message->type == GST_MESSAGE_ELEMENT)
      messages_.emplace_back(gst_structure_copy(gst_message_get_structure(message)));
    if (message->type != GST_MESSAGE_WARNING) return;
    gst::ErrorSlot warning;
    gst_message_parse_warning(message, warning.out(), nullptr);
    if (g_error_matches(warning.get(), GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS) != FALSE)
      rejection_ = warning.message();
  };
  pipeline_.start();
}

void Detector::configure(const CameraConfig& camera) {
  std::map<std::string, std::string> wanted{{"objects", "true"},
                                            {"backdrop", "keep"},
                                            {"preset", "fast"},
                                            {"threads", std::to_string(threads_)}};
  for (const auto& [name, value] : camera.properties) wanted[name] = value;
  auto ownMask = wanted.extract("ignore-mask");
  baseMask_ = ownMask ? ownMask.mapped() : "";
  masks_ = camera.layout.masks;
  maskCaps_.reset();
  if (masks_.empty()) applySetting(element_, {"ignore-mask", baseMask_});

  for (const auto& [name, value] : properties_) {
    if (!wanted.contains(name)) resetProperty(element_, name);
  }
  for (const auto& [name, value] : wanted) applySetting(element_, {name, value});
  properties_ = std::move(wanted);
}

void Detector::drawMasks(const Sample& frame) {
  GstCaps* caps = gst_sample_get_caps(frame.get());
  if (masks_.empty() || (maskCaps_ && gst_caps_is_equal(caps, maskCaps_.get()) != FALSE)) return;
  // The file before stays open, as the element may be reading it just now.
  if (maskFiles_.size() == 2) maskFiles_.pop_front();
  const MaskFile& file = maskFiles_.emplace_back(masks_, baseMask_, infoOf(frame));
  applySetting(element_, {"ignore-mask", file.path()});
  maskCaps_.reset(gst_caps_ref(caps));
}

void Detector::push(const Sample& frame) {
  if (frame) {
    drawMasks(frame);
    gst_app_src_push_sample(inlet_, frame.get());
  } else {
    gst_app_src_end_of_stream(inlet_);
  }
}

std::optional<Detection> Detector::pull(GstClockTime timeout) {
  Detection detection{pipeline_.pull(outlet_, timeout)};
  if (!detection.frame) return std::nullopt;
  // A frame's messages are posted before it is pushed.
  pipeline_.poll();
  detection.rejection = std::exchange(rejection_, {});
  for (; !messages_.empty() && timestampOf(messages_.front().get()) <= timeOf(detection.frame);
       messages_.pop_front()) {
    const GstStructure* message = messages_.front().get();
    if (gst_structure_has_name(message, "platematte-objects") != FALSE) {
      detection.objects = objectsIn(message);
    } else {
      detection.plate = plateIn(message);
    }
  }
  return detection;
}

std::shared_ptr<GstElement> Detector::element() const {
  return {GST_ELEMENT(gst_object_ref(element_)), gst_object_unref};
}

bool savePlate(GstElement* element, const std::string& path) {
  gboolean saved = FALSE;
  g_signal_emit_by_name(element, "save-plate", path.c_str(), &saved);
  return saved != FALSE;
}

}  // namespace platematte::cli
