#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "platematte/image.h"
#include "platematte/options.h"
#include "platematte/summary.h"

namespace platematte {

struct Frame {
  Image input;
  MutableImage output;         ///< Gets straight alpha. Must not overlap the input.
  std::optional<double> time;  ///< In seconds. Without it, the last known rate is assumed.
  std::uint64_t tag = 0;       ///< Yours; comes back in the Summary.
};

enum class Wait { no, yes };

class OptionSet;

/// "fits", "mismatch" or "relearning".
PLATEMATTE_API const char* plateStateName(PlateState state);

/// Mattes one video. Frames come out in the order in which they went in:
///
///     for (const Frame& frame : frames) {
///       while (!stream.feed(frame)) use(*stream.fetch(Wait::yes));
///     }
///     stream.drain();
///     while (auto summary = stream.fetch(Wait::yes)) use(*summary);
///
/// One thread may fetch while another makes the other calls. Changes of pictures or options
/// hold from the next frame that is fed.
class PLATEMATTE_API Stream {
 public:
  /// The two formats have the same size. Throws Error if they, or the options, cannot be used.
  Stream(const VideoFormat& input, const VideoFormat& output, const Options& options = {});
  /// The same with options by name, and with the pictures among them.
  Stream(const OptionSet& options, const VideoFormat& input, const VideoFormat& output);
  ~Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  /// Starts on a frame, or returns false if capacity() frames are held: fetch one and try again.
  /// Both images stay borrowed until the frame is fetched or flushed. After false or an
  /// exception, they are yours.
  [[nodiscard]] bool feed(const Frame& frame);

  /// The oldest frame, if it is finished. Wait::yes waits for it unless it needs more frames or
  /// drain() first. If a frame failed, this throws its exception, and that frame is gone.
  std::optional<Summary> fetch(Wait wait);

  /// Lets every frame fed so far finish. Feeding may go on afterwards.
  void drain();

  /// Discards every frame that has not been fetched, and the objects. The plate is kept.
  void flush();

  /// The same as Options::delay().
  [[nodiscard]] int delay() const;

  /// The most frames that are held at once.
  [[nodiscard]] int capacity() const;

  /// Throws Error if the options are invalid, or one of the fixed ones differs.
  void setOptions(const Options& options);

  /// Takes up the options, and those of their pictures that have been set since it last saw them.
  /// Returns false, and changes nothing, if one of the fixed options differs.
  [[nodiscard]] bool configure(const OptionSet& options);

  /// Copies a picture of the empty scene, of any size. Without one, the plate is learned.
  void setPlate(const Image& plate);

  /// Before the first frame: takes over all that an earlier stream of the same camera has learned
  /// of the scene. Its options, size and format may differ. That stream is drained, and no other
  /// thread may be feeding it.
  void inherit(Stream& earlier);

  /// Forgets the plate, and takes a new one from the next few frames.
  void capturePlate();

  /// The plate as learned so far, in rgba64, at the frames' size. Nothing before the first frame.
  /// Any thread may call it.
  [[nodiscard]] std::optional<Picture> plate() const;

  /// Marks the next frame with a picture of any size: white is subject, black is not, and mid-grey
  /// or clear says nothing. The subject is then followed, and what is clear in the plate is
  /// unknown.
  void mark(const Image& mark);
  /// The same with a box round the subject. Throws Error if it lies outside the frame.
  void mark(int x, int y, int width, int height);
  /// Forgets the subject.
  void clearMarks();

  /// Copies a picture whose white parts are never foreground.
  void setIgnoreMask(const Image& mask);
  void clearIgnoreMask();

  /// Copies the picture for Over::picture, which is black until then. It is scaled to fill the
  /// frame, so one pixel gives a plain colour. Its alpha is ignored.
  void setOverPicture(const Image& picture);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace platematte
