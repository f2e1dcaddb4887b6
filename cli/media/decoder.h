#pragma once

#include <atomic>
#include <optional>

#include "media/pipeline.h"

namespace platematte::cli {

/// Reads one stream of a file. Each stream has its own, so that however the file is interleaved,
/// waiting for one can never hold up another.
class Decoder {
 public:
  /// The first video stream: upright, progressive, and in a format that the element takes.
  explicit Decoder(const std::string& path);
  /// A sound track, counted from 0. It stays encoded if it is one of `copyable`, which may be null.
  Decoder(const std::string& path, int track, const GstCaps* copyable);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { pipeline_.stop(); }

  /// Null at the end. Times are those at which the file would play, and are always valid.
  Sample next();

  // These are known once next() has returned.
  [[nodiscard]] int soundTracks() const { return soundTracks_; }
  [[nodiscard]] std::optional<GstClockTime> duration() const;
  /// Whether the duration is one that the file states for its sound and picture, and no estimate.
  [[nodiscard]] bool durationIsExact() const { return statesDuration_ && !hasOtherStreams_; }
  /// Where the last sample so far ends.
  [[nodiscard]] GstClockTime reached() const { return reached_; }

 private:
  Decoder(const std::string& path, std::optional<int> track, const GstCaps* copyable);
  [[nodiscard]] bool shouldDecode(GstCaps* caps, GstElementFactory* decoder) const;
  void addStream(GstPad* pad);
  void linkVideo(GstPad* pad, const GstCaps* caps);

  void explain(GstMessage* message);

  std::string path_;
  std::optional<int> track_;
  Handle<GstCaps> copyable_;
  Pipeline pipeline_;
  GstAppSink* outlet_;
  GstClockTime latest_ = 0;
  GstClockTime reached_ = 0;
  GstClockTime step_ = GST_SECOND / 25;
  bool begun_ = false;
  std::string missing_;  // what there is no decoder for

  // Set from streaming threads.
  std::atomic<int> soundTracks_ = 0;
  std::atomic<GstClockTime> movieLength_ = 0;
  std::atomic<bool> linked_ = false;
  std::atomic<bool> allSeen_ = false;
  std::atomic<bool> statesDuration_ = false;
  std::atomic<bool> hasOtherStreams_ = false;
};

}  // namespace platematte::cli
