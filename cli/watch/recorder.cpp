#include "watch/recorder.h"

#include <algorithm>
#include <utility>

#include "common/errors.h"

namespace platematte::cli {
namespace {

constexpr GstClockTime kLeadIn = 3 * GST_SECOND;
constexpr GstClockTime kLongestClip = 300 * GST_SECOND;
constexpr std::size_t kMostKeptBytes = std::size_t{64} << 20U;

bool isKey(const Sample& packet) {
  return !GST_BUFFER_FLAG_IS_SET(gst_sample_get_buffer(packet.get()), GST_BUFFER_FLAG_DELTA_UNIT);
}

std::size_t bytesOf(const Sample& packet) {
  return gst_buffer_get_size(gst_sample_get_buffer(packet.get()));
}

/// Whether a packet can be in one track of Matroska with others of this format.
bool suits(const Sample& packet, const GstCaps* format) {
  const GstStructure* first = gst_caps_get_structure(format, 0);
  const GstStructure* second = gst_caps_get_structure(gst_sample_get_caps(packet.get()), 0);
  const auto agree = [&](const char* field) {
    const GValue* a = gst_structure_get_value(first, field);
    const GValue* b = gst_structure_get_value(second, field);
    return a == nullptr || b == nullptr ? a == b : gst_value_compare(a, b) == GST_VALUE_EQUAL;
  };
  return gst_structure_has_name(first, gst_structure_get_name(second)) != FALSE && agree("width") &&
         agree("height") && agree("stream-format") && agree("codec_data");
}

}  // namespace

Sample JpegEncoder::encode(const Sample& frame) {
  if (!pipeline_) {
    Pipeline& pipeline = pipeline_.emplace("cannot encode a JPEG");
    inlet_ = pipeline.addInlet();
    outlet_ = pipeline.addOutlet();
    // The filter asks for JPEG's own colours, which the encoder would not do.
    pipeline.link(
        {inlet_, pipeline.add("videoconvert"),
         pipeline.addFilter(parseCaps("video/x-raw,format=I420,colorimetry=1:4:0:0").get()),
         pipeline.add("jpegenc"), outlet_});
    pipeline.start();
  }
  try {
    gst_app_src_push_sample(inlet_, frame.get());
    for (int waited = 0; waited < 300; ++waited) {
      if (const Sample picture = pipeline_->pull(outlet_, 100 * GST_MSECOND)) {
        pipeline_->poll();
        return retimed(picture.get(), timeOf(frame), durationOf(frame));
      }
    }
    throw Failure("cannot encode a JPEG: the encoder does not answer");
  } catch (const Failure&) {
    pipeline_.reset();
    throw;
  }
}

void Recorder::add(Sample packet) {
  if (packets_.empty() && !isKey(packet)) return;
  keptBytes_ += bytesOf(packet);
  packets_.push_back(std::move(packet));
}

void Recorder::addFrame(const Sample& frame) {
  try {
    add(encoder_.encode(frame));
  } catch (const Failure& failure) {
    warnings_.warn("clip", failure.what());
  }
}

void Recorder::dropOldestGroup() {
  do {
    keptBytes_ -= bytesOf(packets_.front());
    packets_.pop_front();
    written_ -= std::min<std::size_t>(written_, 1);
  } while (!packets_.empty() && !isKey(packets_.front()));
}

void Recorder::forgetPast(GstClockTime time) {
  while (!packets_.empty()) {
    const auto nextKey = std::find_if(packets_.begin() + 1, packets_.end(), isKey);
    if (keptBytes_ <= kMostKeptBytes &&
        (nextKey == packets_.end() || timeOf(*nextKey) + kLeadIn > time))
      break;
    dropOldestGroup();
  }
  // A lead-in does not reach back beyond a change of format.
  const auto hasChanged = [&](const Sample& packet) {
    return timeOf(packet) <= time && isKey(packet) &&
           !suits(packet, gst_sample_get_caps(packets_.front().get()));
  };
  while (std::ranges::any_of(packets_, hasChanged)) dropOldestGroup();
}

std::vector<fs::path> Recorder::advance(GstClockTime time, std::uint64_t openId) {
  std::vector<fs::path> begun;
  const auto goOn = [&] {
    stop();
    if (openId != 0) begun.push_back(start(storage_->nameFor(camera_, openId).string() + ".mkv"));
  };
  while (!file_.empty() && written_ < packets_.size() && timeOf(packets_[written_]) <= time) {
    if (const Sample& packet = packets_[written_];
        !format_ || !isKey(packet) || suits(packet, format_.get())) {
      write(packet);
      ++written_;
      continue;
    }
    while (written_ > 0) dropOldestGroup();
    goOn();
  }
  forgetPast(time);
  if (openId == 0 || full()) goOn();
  return begun;
}

const fs::path& Recorder::start(const fs::path& file) {
  if (file_.empty()) {
    file_ = file;
    written_ = clipBytes_ = length_ = 0;
    format_.reset();
    failed_ = false;
  }
  return file_;
}

void Recorder::write(const Sample& packet) {
  if (!format_) {
    format_.reset(gst_caps_ref(gst_sample_get_caps(packet.get())));
    origin_ = timeOf(packet);
  }
  length_ = timeOf(packet) - std::min(origin_, timeOf(packet));
  clipBytes_ += bytesOf(packet);
  if (failed_) return;
  try {
    if (!pipeline_) {
      // Matroska stays playable however the program ends.
      Pipeline& pipeline = pipeline_.emplace("cannot write " + inQuotes(file_));
      std::vector<void*> chain{inlet_ = pipeline.addInlet()};
      const std::string_view kind =
          gst_structure_get_name(gst_caps_get_structure(format_.get(), 0));
      if (kind.starts_with("video/x-h26"))
        chain.push_back(pipeline.add(kind.ends_with('4') ? "h264parse" : "h265parse"));
      chain.push_back(pipeline.add("matroskamux"));
      chain.push_back(pipeline.add(
          "filesink", {{"location", file_}, {"async", "false"}, {"buffer-mode", "unbuffered"}}));
      pipeline.link(chain);
      pipeline.start();
    }
    const Sample timed = retimed(packet.get(), length_, durationOf(packet));
    // The muxer refuses even a change that does not matter to it.
    gst_sample_set_caps(timed.get(), format_.get());
    gst_app_src_push_sample(inlet_, timed.get());
    pipeline_->poll();
  } catch (const Failure& failure) {
    warnings_.warn("clip", failure.what());
    pipeline_.reset();
    failed_ = true;
  }
}

bool Recorder::full() const {
  return !file_.empty() &&
         (length_ > kLongestClip || (clipBytes_ > storage_->limit() / 10 && length_ > 4 * kLeadIn));
}

void Recorder::stop() {
  if (pipeline_) {
    try {
      gst_app_src_end_of_stream(inlet_);
      for (int waited = 0; waited < 100 && !pipeline_->ended(); ++waited)
        pipeline_->poll(100 * GST_MSECOND);
    } catch (const Failure& failure) {
      warnings_.warn("clip", failure.what());
    }
    pipeline_.reset();
  }
  if (!file_.empty()) storage_->add(std::exchange(file_, {}));
}

void Recorder::interrupt() {
  stop();
  packets_.clear();
  keptBytes_ = written_ = 0;
}

}  // namespace platematte::cli
