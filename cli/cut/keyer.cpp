#include "cut/keyer.h"

#include <algorithm>
#include <utility>

#include "common/errors.h"

namespace platematte::cli {
namespace {

/// The frames between push() and pull() take no more than this, unless the window needs it.
constexpr std::size_t kMostBytes = std::size_t{512} << 20U;
/// An output frame's, at most.
constexpr std::size_t kBytesPerPixel = 8;

/// The same frame's size, shape and rate in another format, with that format's usual colours.
GstVideoInfo inFormat(const GstVideoInfo& frame, GstVideoFormat format) {
  GstVideoInfo info;
  gst_video_info_set_format(&info, format, frame.width, frame.height);
  info.par_n = frame.par_n;
  info.par_d = frame.par_d;
  info.fps_n = frame.fps_n;
  info.fps_d = frame.fps_d;
  return info;
}

Sample converted(const Sample& frame, const GstVideoInfo& to, GstStructure* options = nullptr) {
  return newSample(to, timeOf(frame), durationOf(frame),
                   [&](const GstVideoFrame& planes) { convertInto(frame, planes, options); });
}

/// The frame in the size and pixel shape of another, with black bars if its proportions differ.
Sample letterboxed(const Sample& frame, const GstVideoInfo& like) {
  const GstVideoInfo from = infoOf(frame);
  GstVideoInfo to = inFormat(like, from.finfo->format);
  to.colorimetry = from.colorimetry;
  to.chroma_site = from.chroma_site;
  const guint64 across = guint64{1} * from.width * from.par_n * to.par_d;
  const guint64 down = guint64{1} * from.height * from.par_d * to.par_n;
  const auto scaled = [](int side, guint64 times, guint64 over, int most) {
    return static_cast<int>(std::clamp<guint64>(gst_util_uint64_scale(side, times, over), 1, most));
  };
  const int width = scaled(to.height, across, down, to.width);
  const int height = scaled(to.width, down, across, to.height);
  return converted(
      frame, to,
      gst_structure_new("options", GST_VIDEO_CONVERTER_OPT_RESAMPLER_METHOD,
                        GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_LINEAR,
                        GST_VIDEO_RESAMPLER_OPT_MAX_TAPS, G_TYPE_INT, 2,
                        GST_VIDEO_CONVERTER_OPT_DEST_X, G_TYPE_INT, (to.width - width) / 2,
                        GST_VIDEO_CONVERTER_OPT_DEST_Y, G_TYPE_INT, (to.height - height) / 2,
                        GST_VIDEO_CONVERTER_OPT_DEST_WIDTH, G_TYPE_INT, width,
                        GST_VIDEO_CONVERTER_OPT_DEST_HEIGHT, G_TYPE_INT, height, nullptr));
}

}  // namespace

Keyer::Keyer(const OptionSet& options, const GstVideoInfo& input, Handle<GstCaps> allowed)
    : options_(options), first_(input), allowed_(std::move(allowed)) {}

Sample Keyer::conformed(const Sample& frame) const {
  Sample result(gst_sample_ref(frame.get()));
  const GstVideoInfo info = infoOf(frame);
  // Of what a source gives, only 16-bit pictures need converting.
  if (std::max(info.finfo->depth[0], first_.finfo->depth[0]) > 10) {
    const bool guided =
        GST_VIDEO_INFO_HAS_ALPHA(&first_) && options_.options().inputAlpha == InputAlpha::guide;
    GstVideoInfo to =
        inFormat(info, guided ? GST_VIDEO_FORMAT_A444_10LE : GST_VIDEO_FORMAT_Y444_10LE);
    gst_video_colorimetry_from_string(&to.colorimetry, GST_VIDEO_COLORIMETRY_BT709);
    result = converted(result, to);
  }
  const bool alike = info.width == first_.width && info.height == first_.height &&
                     info.par_n == first_.par_n && info.par_d == first_.par_d;
  return alike ? std::move(result) : letterboxed(result, first_);
}

void Keyer::negotiate(const Sample& frame) {
  const Options& options = options_.options();
  const GstVideoInfo input = infoOf(frame);
  gst::checkGuide(options, input);
  inputCaps_.reset(gst_caps_ref(gst_sample_get_caps(frame.get())));
  drain();
  while (!held_.empty()) done_.push_back(fetch(Wait::yes));

  outputCaps_ = gst::chooseOutput(inputCaps_.get(), allowed_.get(), options.over != Over::nothing);
  GstVideoInfo output;
  if (!outputCaps_ || gst_video_info_from_caps(&output, outputCaps_.get()) == FALSE)
    throw Error("the frames cannot be converted to the output's format");
  pool_.emplace(outputCaps_.get(), output);
  if (!stream_ || gst::formatOf(input) != gst::formatOf(input_) ||
      gst::formatOf(output) != gst::formatOf(output_)) {
    auto stream = std::make_unique<Stream>(options_, gst::formatOf(input), gst::formatOf(output));
    if (stream_) stream->inherit(*stream_);
    stream_ = std::move(stream);
  }
  input_ = input;
  output_ = output;
  mostInside_ = std::clamp<std::size_t>(
      kMostBytes / (first_.size + kBytesPerPixel * input.width * input.height),
      stream_->delay() + 1, stream_->capacity());
}

void Keyer::push(const GuidedFrame& guided) try {
  const Sample fitting = conformed(guided.frame);
  if (!inputCaps_ ||
      gst_caps_is_equal(inputCaps_.get(), gst_sample_get_caps(fitting.get())) == FALSE)
    negotiate(fitting);
  guided.mark.giveTo(*stream_, {input_.width, input_.height});
  GstBuffer* buffer = gst_sample_get_buffer(fitting.get());
  const gst::HeldFrame& held =
      held_.emplace_back(input_, buffer, output_, pool_->outputFor(buffer));
  if (!stream_->feed({held.input.image(), held.output.mutableImage(), gst::secondsOf(buffer)}))
    throw std::logic_error("the stream is full");
} catch (const Error& error) {
  throw Failure(std::string("cannot make the matte: ") + error.what());
}

void Keyer::drain() {
  if (stream_) stream_->drain();
}

Keyed Keyer::fetch(Wait wait) {
  const std::optional<Summary> summary = stream_ ? stream_->fetch(wait) : std::nullopt;
  if (!summary) return {};
  const Handle<GstBuffer> buffer = std::move(held_.front().buffer);
  held_.pop_front();
  return {Sample(gst_sample_new(buffer.get(), outputCaps_.get(), nullptr, nullptr)),
          {summary->plate, summary->cover, summary->motion, summary->disagreement}};
}

Keyed Keyer::pull(Wait wait) {
  Keyed keyed = done_.empty() ? fetch(wait) : std::move(done_.front());
  if (!done_.empty()) done_.pop_front();
  if (!keyed.frame) return {};
  (keyed.stats.fitsGivenPlate() ? fitted_ : failed_) = true;
  rejected_ = rejected_ || keyed.stats.rejected;
  return keyed;
}

Keyed Keyer::keyAll(std::vector<GuidedFrame> frames) {
  Keyed last;
  for (GuidedFrame& frame : frames) {
    while (!hasRoom()) pull(Wait::yes);
    push(std::exchange(frame, {}));
  }
  drain();
  while (!empty()) last = pull(Wait::yes);
  return last;
}

void Keyer::configure(const OptionSet& options) {
  if (stream_ && !stream_->configure(options)) throw std::logic_error("a fixed option has changed");
  options_ = options;
}

bool Keyer::gainsByLeadIn() const {
  const Options& options = options_.options();
  return options.upkeep && options.absorbAfter == 0 && options.preset != Preset::paper;
}

}  // namespace platematte::cli
