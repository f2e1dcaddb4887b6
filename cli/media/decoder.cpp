#include "media/decoder.h"

#include <gst/pbutils/pbutils.h>

#include "common/errors.h"
#include "formats.h"
#include "media/mp4_quirks.h"

namespace platematte::cli {
namespace {

/// GstAutoplugSelectResult, which has no public header.
enum class Choice : int { use, expose };

std::string_view nameOf(const GstCaps* caps) {
  return gst_caps_get_size(caps) > 0 ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
}

bool isSound(const GstCaps* caps) { return nameOf(caps).starts_with("audio/"); }

}  // namespace

Decoder::Decoder(const std::string& path) : Decoder(path, std::nullopt, nullptr) {}

Decoder::Decoder(const std::string& path, int track, const GstCaps* copyable)
    : Decoder(path, std::optional(track), copyable) {}

Decoder::Decoder(const std::string& path, std::optional<int> track, const GstCaps* copyable)
    : path_(path),
      track_(track),
      copyable_(copyable != nullptr ? gst_caps_copy(copyable) : gst_caps_new_empty()),
      pipeline_("cannot read " + inQuotes(path)),
      outlet_(pipeline_.addOutlet(track ? nullptr : gst::inputTemplate().get())) {
  GstElement* bin = pipeline_.add("decodebin");
  GstElement* file = pipeline_.add("filesrc", {{"location", path}});
  pipeline_.link({file, bin});
  preferCodedColours(bin);
  liftEarlyEnd(file, &movieLength_);
  const auto onType = +[](GstElement*, GstPad*, GstCaps* caps, Decoder* self) -> gboolean {
    for (const char* exact :
         {"video/quicktime", "video/x-matroska", "video/webm", "video/x-msvideo"}) {
      if (nameOf(caps) == exact) self->statesDuration_ = true;
    }

    return TRUE;
  };
  const auto onFactory =
      +[](GstElement*, GstPad*, GstCaps* caps, GstElementFactory* factory, Decoder* self) {
        const bool decoder =
            gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_DECODER) != FALSE;
        return decoder && !self->shouldDecode(caps, factory) ? Choice::expose : Choice::use;
      };
  const auto onPad = +[](GstElement* element, GstPad* pad, Decoder* self) {
    try {
      self->addStream(pad);
    } catch (const std::exception& error) {
      gst_element_message_full(element, GST_MESSAGE_ERROR, GST_LIBRARY_ERROR,
                               GST_LIBRARY_ERROR_FAILED, g_strdup(error.what()), nullptr, "", "",
                               0);
    }
  };
  g_signal_connect(bin, "autoplug-continue", G_CALLBACK(onType), this);
  g_signal_connect(bin, "autoplug-select", G_CALLBACK(onFactory), this);

  g_signal_connect(bin, "pad-added", G_CALLBACK(onPad), this);
  g_signal_connect(bin, "no-more-pads",
                   G_CALLBACK(+[](GstElement*, Decoder* self) { self->allSeen_ = true; }), this);
  pipeline_.onMessage = [this](GstMessage* message) { explain(message); };
  try {
    pipeline_.start();
  } catch (...) {
    pipeline_.stop();
    throw;
  }
}

bool Decoder::shouldDecode(GstCaps* caps, GstElementFactory* decoder) const {
  if (gst_element_factory_list_is_type(decoder, GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO) == FALSE)
    return !track_;
  if (!track_) return false;
  // A parser can turn one packing of AAC into another.
  const Handle<GstCaps> anyPacking(gst_caps_copy(caps));
  if (gst_structure_has_name(gst_caps_get_structure(caps, 0), "audio/mpeg") != FALSE &&
      g_strcmp0(gst_structure_get_string(gst_caps_get_structure(caps, 0), "stream-format"),
                "adts") == 0) {
    gst_structure_remove_field(gst_caps_get_structure(anyPacking.get(), 0), "stream-format");
  }
  return gst_caps_can_intersect(anyPacking.get(), copyable_.get()) == FALSE;
}

void Decoder::addStream(GstPad* pad) {
  Handle<GstCaps> caps(gst_pad_get_current_caps(pad));
  if (!caps) caps.reset(gst_pad_query_caps(pad, nullptr));
  if (isSound(caps.get())) {
    if (track_ != soundTracks_++) return;
    gst_pad_link(pad,
                 Handle<GstPad>(gst_element_get_static_pad(GST_ELEMENT(outlet_), "sink")).get());
    linked_ = true;
  } else if (!track_ && !linked_ && nameOf(caps.get()) == "video/x-raw") {
    linkVideo(pad, caps.get());
    linked_ = true;
  } else {
    hasOtherStreams_ = true;
  }
}

void Decoder::linkVideo(GstPad* pad, const GstCaps* caps) {
  std::vector<void*> chain{pipeline_.add("videoconvert", {{"dither", "none"}})};
  GstVideoInfo info;
  // GStreamer's deinterlacer has only 8 bits, so deeper pictures keep their two fields.
  if (gst_caps_is_fixed(caps) != FALSE && gst_video_info_from_caps(&info, caps) != FALSE &&
      GST_VIDEO_INFO_IS_INTERLACED(&info) && info.finfo->depth[0] <= 8) {
    chain.push_back(pipeline_.add("deinterlace", {{"fields", "top"}, {"method", "linear"}}));
  }
  chain.push_back(pipeline_.add("videoflip", {{"video-direction", "auto"}}));
  chain.push_back(outlet_);
  pipeline_.link(chain);
  for (auto element = chain.rbegin() + 1; element != chain.rend(); ++element)
    gst_element_sync_state_with_parent(GST_ELEMENT(*element));
  gst_pad_link(pad,
               Handle<GstPad>(gst_element_get_static_pad(GST_ELEMENT(chain[0]), "sink")).get());
}

void Decoder::explain(GstMessage* message) {
  if (gst_is_missing_plugin_message(message) != FALSE) {
    const GstCaps* caps = nullptr;
    const GValue* detail = gst_structure_get_value(gst_message_get_structure(message), "detail");
    if (detail != nullptr && GST_VALUE_HOLDS_CAPS(detail)) caps = gst_value_get_caps(detail);
    const bool media = caps != nullptr && (isSound(caps) || nameOf(caps).starts_with("video/") ||
                                           nameOf(caps).starts_with("image/"));
    if (media) missing_ = gst::takeString(gst_missing_plugin_message_get_description(message));
  }
  if (!missing_.empty()) {
    throw Failure(
        "cannot read " + inQuotes(path_) + ": GStreamer has no " + missing_ +
        "; install gstreamer1.0-libav, gstreamer1.0-plugins-good and gstreamer1.0-plugins-bad");
  }
  if (message->type != GST_MESSAGE_ERROR) return;
  gst::ErrorSlot error;
  gst_message_parse_error(message, error.out(), nullptr);
  const int code = error.get()->code;
  if (begun_) throw CutShort(inQuotes(path_) + " is cut short or damaged");
  const bool unknown =
      error.get()->domain == GST_STREAM_ERROR &&
      (code == GST_STREAM_ERROR_TYPE_NOT_FOUND || code == GST_STREAM_ERROR_WRONG_TYPE);
  if (unknown || error.get()->domain == GST_CORE_ERROR || (allSeen_ && !linked_))
    throw Failure(inQuotes(path_) + " holds no video");
  if (error.get()->domain == GST_STREAM_ERROR)
    throw Failure(inQuotes(path_) + " is cut short or damaged: " + error.message());
}

Sample Decoder::next() {
  while (true) {
    throwIfStopped();
    const Sample sample = pipeline_.pull(outlet_, 20 * GST_MSECOND);
    if (!sample) {
      if (allSeen_ && !linked_) throw Failure(inQuotes(path_) + " holds no video");
      if (gst_app_sink_is_eos(outlet_) != FALSE) return nullptr;
      continue;
    }
    if (!begun_) pipeline_.poll();

    const GstBuffer* buffer = gst_sample_get_buffer(sample.get());
    guint64 time = reached_;
    if (GST_BUFFER_PTS_IS_VALID(buffer) &&
        gst_segment_to_running_time_full(gst_sample_get_segment(sample.get()), GST_FORMAT_TIME,
                                         buffer->pts, &time) < 0 &&
        time > 0) {
      // An encoder's run-in, which the file says is not to be played.
      continue;
    }
    if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_HEADER) &&
        !GST_BUFFER_DURATION_IS_VALID(buffer) && track_)
      return retimed(sample.get(), time, 0);
    if (GST_BUFFER_DURATION_IS_VALID(buffer) && buffer->duration > 0) step_ = buffer->duration;
    // GIF and AVI give some frames the time of the one before.
    if (begun_ && !track_ && time <= latest_) time = reached_;
    latest_ = time;
    begun_ = true;
    reached_ = time + step_;
    return retimed(sample.get(), time, track_ ? buffer->duration : step_);
  }
}

std::optional<GstClockTime> Decoder::duration() const {
  if (movieLength_ > 0) return movieLength_;
  gint64 duration = 0;
  const bool known =
      gst_element_query_duration(pipeline_.element(), GST_FORMAT_TIME, &duration) != FALSE &&
      duration > 0;
  return known ? std::optional<GstClockTime>(duration) : std::nullopt;
}

}  // namespace platematte::cli
