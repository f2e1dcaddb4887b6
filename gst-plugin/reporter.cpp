#include "reporter.h"

#include <array>
#include <utility>

#include "objects.h"
#include "platematte/stream.h"

namespace platematte::gst {
namespace {

struct Stage {
  const char* field;
  double StageTimes::*seconds;
};
constexpr std::array kStages{
    Stage{"shrink-seconds", &StageTimes::shrink}, Stage{"plate-seconds", &StageTimes::plate},
    Stage{"evidence-seconds", &StageTimes::evidence},
    Stage{"consensus-seconds", &StageTimes::consensus}, Stage{"edges-seconds", &StageTimes::edges}};

GstDebugCategory* logCategory() {
  static GstDebugCategory* const category = [] {
    GstDebugCategory* made = nullptr;
    GST_DEBUG_CATEGORY_INIT(made, "platematte", 0, "What became of each frame");
    return made;
  }();
  return category;
}

void describe(const PlateReport& plate, GstStructure* into) {
  gst_structure_set(into, "state", G_TYPE_STRING, plateStateName(plate.state), "learned",
                    G_TYPE_BOOLEAN, plate.learned ? TRUE : FALSE, "fit", G_TYPE_DOUBLE, plate.fit,
                    "shift-x", G_TYPE_DOUBLE, plate.shiftX, "shift-y", G_TYPE_DOUBLE, plate.shiftY,
                    "gain", G_TYPE_DOUBLE, plate.gain, nullptr);
}

GstStructure* describeFrame(const Summary& summary, GstClockTime timestamp) {
  GstStructure* fields = gst_structure_new(
      "platematte-frame", "timestamp", G_TYPE_UINT64, timestamp, "cover", G_TYPE_DOUBLE,
      summary.cover, "motion", G_TYPE_DOUBLE, summary.motion, "disagreement", G_TYPE_DOUBLE,
      summary.disagreement, "iterations", G_TYPE_INT, summary.iterations, "residual", G_TYPE_DOUBLE,
      summary.residual, nullptr);
  describe(summary.plate, fields);
  return fields;
}

void post(GstElement* element, GstMessageType type, GQuark domain, int code, const char* text) {
  // A file's name may be in any encoding, but a message is UTF-8.
  gst_element_message_full(element, type, domain, code, g_utf8_make_valid(text, -1), nullptr,
                           "platematte", "", 0);
}

}  // namespace

void postCurrentError(GstElement* element) noexcept {
  try {
    throw;
  } catch (const Failure& failure) {
    post(element, GST_MESSAGE_ERROR, failure.domain, failure.code, failure.what());
  } catch (const std::bad_alloc&) {
    post(element, GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT,
         "Out of memory.");
  } catch (const Error& error) {
    post(element, GST_MESSAGE_ERROR, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, error.what());
  } catch (const std::exception& error) {
    post(element, GST_MESSAGE_ERROR, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED, error.what());
  } catch (...) {
    post(element, GST_MESSAGE_ERROR, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED,
         "An unknown error occurred.");
  }
}

void postWarning(GstElement* element, int resourceCode, const std::string& text) {
  post(element, GST_MESSAGE_WARNING, GST_RESOURCE_ERROR, resourceCode, text.c_str());
}

void Reporter::add(const Summary& summary, GstBuffer* frame) {
  const PlateReport& plate = summary.plate;
  GST_CAT_LOG_OBJECT(logCategory(), element_, "iterations %d, residual %g, plate %s, fit %.2f",
                     summary.iterations, summary.residual, plateStateName(plate.state), plate.fit);
  std::unique_lock lock(mutex_);
  ++totals_.frames;
  if (summary.stop != StopReason::empty) ++totals_.solved;
  totals_.iterations += summary.iterations;
  totals_.residual += summary.residual;
  for (const Stage& stage : kStages)
    totals_.seconds.*stage.seconds += summary.stageTimes.*stage.seconds;
  const bool changed = !totals_.plate || totals_.plate->state != plate.state ||
                       totals_.plate->learned != plate.learned;
  totals_.plate = plate;
  const bool hadObjects = std::exchange(totals_.hadObjects, !summary.objects.empty());
  const std::string name = plate.rejected ? plateName_ : "";
  lock.unlock();

  if (!name.empty()) {
    postWarning(element_, GST_RESOURCE_ERROR_SETTINGS,
                "The plate \"" + name +
                    "\" does not match the video. Take it with the same camera in the same place, "
                    "or leave the plate unset to have it learned.");
  }
  if (changed) {
    GstStructure* fields = gst_structure_new("platematte-plate", "timestamp", G_TYPE_UINT64,
                                             GST_BUFFER_PTS(frame), nullptr);
    describe(plate, fields);
    gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), fields));
  }
  if (frameMessages_) {
    GstStructure* fields = describeFrame(summary, GST_BUFFER_PTS(frame));
    gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), fields));
  }
  markObjects(summary.objects, frame);
  if (hadObjects || !summary.objects.empty()) {
    gst_element_post_message(
        element_,
        gst_message_new_element(GST_OBJECT(element_),
                                describeObjects(summary.objects, GST_BUFFER_PTS(frame)).release()));
  }
}

void Reporter::drop(Handle<GstMessage> message) {
  std::unique_lock lock(mutex_);
  gst_message_set_qos_stats(message.get(), GST_FORMAT_BUFFERS, totals_.frames, ++totals_.dropped);
  lock.unlock();
  gst_element_post_message(element_, message.release());
}

void Reporter::setPlateName(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  plateName_ = name;
}

void Reporter::reset() {
  const std::scoped_lock lock(mutex_);
  totals_ = {};
}

Handle<GstStructure> Reporter::stats() const {
  const std::scoped_lock lock(mutex_);
  const auto mean = [](double total, guint64 count) {
    return count > 0 ? total / static_cast<double>(count) : 0.0;
  };
  Handle<GstStructure> fields(gst_structure_new(
      "platematte-stats", "frames", G_TYPE_UINT64, totals_.frames, "dropped", G_TYPE_UINT64,
      totals_.dropped, "iterations", G_TYPE_DOUBLE, mean(totals_.iterations, totals_.solved),
      "residual", G_TYPE_DOUBLE, mean(totals_.residual, totals_.solved), nullptr));
  for (const Stage& stage : kStages) {
    gst_structure_set(fields.get(), stage.field, G_TYPE_DOUBLE,
                      mean(totals_.seconds.*stage.seconds, totals_.frames), nullptr);
  }
  describe(totals_.plate.value_or(PlateReport{}), fields.get());
  return fields;
}

}  // namespace platematte::gst
