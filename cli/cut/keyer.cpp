#include "cut/keyer.h"

#include "common/errors.h"
#include "platematte/options.h"

namespace platematte::cli {
namespace {

/// The frames between push() and pull() take no more than this, unless the window needs it.
constexpr std::size_t kMostBytes = std::size_t{512} << 20U;
/// An output frame's, at most.
constexpr std::size_t kBytesPerPixel = 8;

FrameStats statsIn(const GstStructure* fields) {
  FrameStats stats{.state = gst_structure_get_string(fields, "state")};
  gboolean learned = FALSE;
  gst_structure_get(fields, "learned", G_TYPE_BOOLEAN, &learned, "fit", G_TYPE_DOUBLE, &stats.fit,
                    "shift-x", G_TYPE_DOUBLE, &stats.shiftX, "shift-y", G_TYPE_DOUBLE,
                    &stats.shiftY, "gain", G_TYPE_DOUBLE, &stats.gain, "cover", G_TYPE_DOUBLE,
                    &stats.cover, "motion", G_TYPE_DOUBLE, &stats.motion, "disagreement",
                    G_TYPE_DOUBLE, &stats.disagreement, nullptr);
  stats.learned = learned != FALSE;
  return stats;
}

Options optionsOf(GstElement* element) {
  Options options;
  int preset = 0;
  gboolean upkeep = FALSE;
  g_object_get(element, "preset", &preset, "window", &options.window, "upkeep", &upkeep,
               "absorb-after", &options.absorbAfter, nullptr);
  options.preset = static_cast<Preset>(preset);
  options.upkeep = upkeep != FALSE;
  return options;
}

}  // namespace

Keyer::Keyer(const std::vector<Setting>& settings, const GstVideoInfo& input, const GstCaps* output)
    : pipeline_("cannot make the matte"),
      inlet_(pipeline_.addInlet()),
      element_(pipeline_.add("platematte")),
      outlet_(pipeline_.addOutlet(output)) {
  for (const Setting& setting : settings) set(setting);
  set({"frame-messages", "true"});
  mostInside_ = std::max<std::size_t>(
      optionsOf(element_).delay() + 1,
      kMostBytes / (input.size + kBytesPerPixel * input.width * input.height));
  const Handle<GstCaps> steady(gst_caps_new_simple(
      "video/x-raw", "width", G_TYPE_INT, input.width, "height", G_TYPE_INT, input.height,
      "pixel-aspect-ratio", GST_TYPE_FRACTION, input.par_n, input.par_d, nullptr));
  // Of what a source gives, only 16-bit pictures need converting.
  if (input.finfo->depth[0] > 10) {
    const bool guided = valueOf(settings, "input-alpha") == "guide";
    gst_caps_set_simple(steady.get(), "format", G_TYPE_STRING,
                        GST_VIDEO_INFO_HAS_ALPHA(&input) && guided ? "A444_10LE" : "Y444_10LE",
                        "colorimetry", G_TYPE_STRING, "bt709", nullptr);
  }
  pipeline_.link({inlet_, pipeline_.add("videoconvert", {{"dither", "none"}}),
                  pipeline_.add("videoscale"), pipeline_.addFilter(steady.get()), element_,
                  outlet_});
  pipeline_.onMessage = [this](GstMessage* message) {
    if (message->src != GST_OBJECT(element_)) return;
    rejected_ = rejected_ || message->type == GST_MESSAGE_WARNING;
    if (gst_message_has_name(message, "platematte-frame") != FALSE)
      stats_.push_back(statsIn(gst_message_get_structure(message)));
  };
  requireThreads(kPipelineThreads);
  pipeline_.start();
}

void Keyer::push(const Sample& frame) {
  if (frame) {
    gst_app_src_push_sample(inlet_, frame.get());
    ++inside_;
  } else {
    gst_app_src_end_of_stream(inlet_);
  }
}

Keyed Keyer::pull(GstClockTime timeout) {
  Sample frame = pipeline_.pull(outlet_, timeout);
  if (!frame) return {};
  pipeline_.poll();
  Keyed keyed{std::move(frame), stats_.at(0)};
  stats_.pop_front();
  --inside_;
  (keyed.stats.fitsGivenPlate() ? fitted_ : failed_) = true;
  return keyed;
}

Keyed Keyer::keyAll(std::vector<Sample> frames) {
  Keyed last;
  for (auto next = frames.begin(); next != frames.end() || inside_ > 0;) {
    if (next == frames.end() || !hasRoom()) {
      if (Keyed keyed = pull(2 * GST_MSECOND); keyed.frame && inside_ == 0) last = std::move(keyed);
      continue;
    }
    const Sample frame = std::move(*next++);
    push(frame);
    // A gap makes the element give up the frames in its window.
    if (next == frames.end())
      gst_element_send_event(GST_ELEMENT(inlet_), gst_event_new_gap(timeOf(frame), 0));
  }
  return last;
}

bool Keyer::gainsByLeadIn() const {
  const Options options = optionsOf(element_);
  return options.upkeep && options.absorbAfter == 0 && options.preset != Preset::paper;
}

}  // namespace platematte::cli
