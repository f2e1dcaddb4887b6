#include "watch/observer.h"

#include <utility>

namespace platematte::cli {
namespace {

std::vector<Object> objectsIn(const GstStructure* message) {
  const GValue* list = gst_structure_get_value(message, "objects");
  std::vector<Object> objects(gst_value_array_get_size(list));
  for (guint i = 0; i < objects.size(); ++i) {
    Object& object = objects[i];
    gboolean hidden = FALSE;
    gst_structure_get(gst_value_get_structure(gst_value_array_get_value(list, i)), "id",
                      G_TYPE_UINT64, &object.id, "x", G_TYPE_INT, &object.x, "y", G_TYPE_INT,
                      &object.y, "width", G_TYPE_INT, &object.width, "height", G_TYPE_INT,
                      &object.height, "area", G_TYPE_DOUBLE, &object.area, "still", G_TYPE_DOUBLE,
                      &object.stillSeconds, "hidden", G_TYPE_BOOLEAN, &hidden, nullptr);
    object.hidden = hidden != FALSE;
  }
  return objects;
}

PlateNews plateIn(const GstStructure* message) {
  PlateNews news{gst_structure_get_string(message, "state")};
  gboolean learned = FALSE;
  gst_structure_get(message, "learned", G_TYPE_BOOLEAN, &learned, "fit", G_TYPE_DOUBLE, &news.fit,
                    nullptr);
  news.learned = learned != FALSE;
  return news;
}

GstClockTime timestampOf(const GstStructure* message) {
  guint64 timestamp = 0;
  gst_structure_get_uint64(message, "timestamp", &timestamp);
  return timestamp;
}

}  // namespace

Observer::Observer(const std::vector<Setting>& settings)
    : pipeline_("cannot make the matte"),
      inlet_(pipeline_.addInlet()),
      element_(pipeline_.add("platematte",
                             {{"objects", "true"}, {"backdrop", "keep"}, {"preset", "fast"}})),
      outlet_(pipeline_.addOutlet()) {
  for (const Setting& setting : settings) applySetting(element_, setting);
  pipeline_.link({inlet_, element_, outlet_});
  pipeline_.onMessage = [this](GstMessage* message) {
    if (message->src != GST_OBJECT(element_)) return;
    if (message->type == GST_MESSAGE_ELEMENT)
      news_.emplace_back(gst_structure_copy(gst_message_get_structure(message)));
    if (message->type != GST_MESSAGE_WARNING) return;
    gst::ErrorSlot warning;
    gst_message_parse_warning(message, warning.out(), nullptr);
    if (g_error_matches(warning.get(), GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS) != FALSE)
      rejection_ = warning.message();
  };
  pipeline_.start();
}

void Observer::push(const Sample& frame) {
  if (frame) {
    gst_app_src_push_sample(inlet_, frame.get());
  } else {
    gst_app_src_end_of_stream(inlet_);
  }
}

std::optional<Observation> Observer::pull(GstClockTime timeout) {
  Observation observation{pipeline_.pull(outlet_, timeout)};
  if (!observation.frame) return std::nullopt;
  // A frame's messages are posted before it is pushed.
  pipeline_.poll();
  observation.rejection = std::exchange(rejection_, {});
  for (; !news_.empty() && timestampOf(news_.front().get()) <= timeOf(observation.frame);
       news_.pop_front()) {
    const GstStructure* message = news_.front().get();
    if (gst_structure_has_name(message, "platematte-objects") != FALSE) {
      observation.objects = objectsIn(message);
    } else {
      observation.plate = plateIn(message);
    }
  }
  return observation;
}

bool Observer::savePlate(const std::string& path) {
  gboolean saved = FALSE;
  g_signal_emit_by_name(element_, "save-plate", path.c_str(), &saved);
  return saved != FALSE;
}

}  // namespace platematte::cli
