#include <optional>

#include "common/errors.h"
#include "cut/webm_encoder.h"
#include "cut/writer.h"

namespace platematte::cli {
namespace {

/// The encoder leaves each frame's header saying that its colours are unspecified, and ffmpeg
/// believes that over the container.
GstPadProbeReturn tagProresFrame(GstPad* pad, GstPadProbeInfo* probe, gpointer /*data*/) {
  const Handle<GstCaps> caps(gst_pad_get_current_caps(pad));
  GstVideoColorimetry tags;
  if (gst_video_colorimetry_from_string(
          &tags, gst_structure_get_string(gst_caps_get_structure(caps.get(), 0), "colorimetry")) ==
      FALSE)
    return GST_PAD_PROBE_OK;
  const std::array<guint8, 3> codes{
      static_cast<guint8>(gst_video_color_primaries_to_iso(tags.primaries)),
      static_cast<guint8>(gst_video_transfer_function_to_iso(tags.transfer)),
      static_cast<guint8>(gst_video_color_matrix_to_iso(tags.matrix))};
  GstBuffer* frame = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(probe));
  constexpr gsize kMarkPlace = 4;
  if (gst_buffer_memcmp(frame, kMarkPlace, "icpf", 4) == 0)
    gst_buffer_fill(frame, kMarkPlace + 18, codes.data(), codes.size());
  probe->data = frame;
  return GST_PAD_PROBE_OK;
}

class MovieWriter : public Writer {
 public:
  MovieWriter(const Target& target, const Destination& destination, const GstVideoInfo& input,
              const std::vector<GstCaps*>& sound)
      : pipeline_("cannot write " + inQuotes(destination.name())), video_(pipeline_.addInlet()) {
    GstElement* muxer = nullptr;
    if (target.codec == Codec::vp9) {
      webm_.emplace(destination.partial(), target.content == Content::cutout);
      muxer = pipeline_.add("matroskamux", {{"streamable", "true"}});
      pipeline_.link({muxer, pipeline_.add("fdsink", {{"fd", std::to_string(webm_->input())},
                                                      {"sync", "false"}})});
    } else {
      muxer = pipeline_.add(target.muxer);
      pipeline_.link({muxer, pipeline_.add("filesink", {{"location", destination.partial()}})});
    }
    GstElement* encoder = addEncoder(target.codec);
    pipeline_.link({video_, pipeline_.add("videoconvert", {{"dither", "none"}, {"n-threads", "0"}}),
                    pipeline_.addFilter(target.encodedCaps(input).get()), encoder, muxer});
    if (target.muxer == "qtmux" || target.muxer == "mp4mux") {
      // A scale in which every usual rate is exact. The default is too coarse for a variable one.
      const Handle<GstPad> pad(gst_element_get_static_pad(muxer, "video_0"));
      g_object_set(pad.get(), "trak-timescale", 120'000U, nullptr);
      // Interleaving in longer pieces would ask for sound from beyond the end of a range.
      g_object_set(muxer, "movie-timescale", 12'000U, "interleave-time", guint64{0}, nullptr);
    }
    for (GstCaps* caps : sound) addTrack(target, caps, muxer);
    pipeline_.start();
  }
  MovieWriter(const MovieWriter&) = delete;
  MovieWriter& operator=(const MovieWriter&) = delete;
  ~MovieWriter() override {
    if (webm_) webm_->abandon();
  }

  bool awaitRoom() override {
    poll(hasRoom(video_) ? 0 : GST_MSECOND);
    return hasRoom(video_);
  }

  [[nodiscard]] bool needsSound(int track) const override {
    return gst_app_src_get_current_level_buffers(tracks_[track]) == 0;
  }

  void writeFrame(const Sample& frame) override { gst_app_src_push_sample(video_, frame.get()); }

  void writeSound(int track, const Sample& sound) override {
    if (sound) {
      gst_app_src_push_sample(tracks_[track], sound.get());
    } else {
      gst_app_src_end_of_stream(tracks_[track]);
    }
  }

  void finish() override {
    gst_app_src_end_of_stream(video_);
    for (GstAppSrc* track : tracks_) gst_app_src_end_of_stream(track);
    while (!pipeline_.ended()) poll(100 * GST_MSECOND);
    pipeline_.stop();
    if (webm_) webm_->finish();
  }

 private:
  GstElement* addEncoder(Codec codec) {
    if (codec == Codec::png) return pipeline_.add("pngenc", {{"compression-level", "3"}});
    if (codec == Codec::h264)
      return pipeline_.add("x264enc", {{"pass", "qual"},
                                       {"quantizer", "18"},
                                       {"vbv-buf-capacity", "0"},
                                       {"speed-preset", "fast"},
                                       {"bframes", "0"}});
    if (codec != Codec::prores)
      return pipeline_.add("avenc_ffv1", {{"threads", "auto"}, {"gop-size", "1"}});
    GstElement* encoder =
        pipeline_.add("avenc_prores_ks", {{"profile", "4444"}, {"threads", "auto"}});
    gst_pad_add_probe(Handle<GstPad>(gst_element_get_static_pad(encoder, "src")).get(),
                      GST_PAD_PROBE_TYPE_BUFFER, tagProresFrame, nullptr, nullptr);
    return encoder;
  }

  void addTrack(const Target& target, GstCaps* caps, GstElement* muxer) {
    std::vector<void*> chain{tracks_.emplace_back(pipeline_.addInlet())};
    gst_app_src_set_caps(tracks_.back(), caps);
    const GstStructure* fields = gst_caps_get_structure(caps, 0);
    if (gst_structure_has_name(fields, "audio/x-raw") != FALSE) {
      chain.push_back(pipeline_.add("audioconvert"));
      chain.push_back(pipeline_.add("audioresample"));
      // A gap becomes silence, as QuickTime cannot have one.
      chain.push_back(pipeline_.add(
          "audiorate",
          {{"skip-to-first", "true"}, {"tolerance", std::to_string(10 * GST_MSECOND)}}));
      if (target.codec == Codec::vp9)
        chain.push_back(pipeline_.add("opusenc", {{"bitrate", "160000"}}));
      if (target.codec == Codec::h264)
        chain.push_back(pipeline_.add("avenc_aac", {{"bitrate", "256000"}}));
    } else if (g_strcmp0(gst_structure_get_string(fields, "stream-format"), "adts") == 0) {
      chain.push_back(pipeline_.add("aacparse"));
    }
    pipeline_.link(chain);
    if (gst_element_link_pads(GST_ELEMENT(chain.back()), "src", muxer, "audio_%u") == FALSE)
      throw Failure("a sound track cannot be put in this kind of file");
  }

  void poll(GstClockTime timeout) {
    try {
      pipeline_.poll(timeout);
    } catch (const Failure&) {
      // If ffmpeg has given up, all that we saw is a broken pipe, and it knows why.
      pipeline_.stop();
      if (webm_) webm_->finish();
      throw;
    }
  }

  std::optional<WebmEncoder> webm_;
  Pipeline pipeline_;
  GstAppSrc* video_;
  std::vector<GstAppSrc*> tracks_;
};

}  // namespace

std::unique_ptr<Writer> makeMovieWriter(const Target& target, const Destination& destination,
                                        const GstVideoInfo& input,
                                        const std::vector<GstCaps*>& sound) {
  return std::make_unique<MovieWriter>(target, destination, input, sound);
}

}  // namespace platematte::cli
