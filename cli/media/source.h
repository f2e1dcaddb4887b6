#pragma once

#include <memory>

#include "common/names.h"
#include "media/decoder.h"

namespace platematte::cli {

/// Frames from a video file, a picture, a numbered sequence or a folder of pictures.
class Source {
 public:
  /// Pictures are given `pictureRate` frames a second, or else 25.
  explicit Source(const std::string& name, std::optional<double> pictureRate = {});

  /// Null at the end. Throws CutShort if a file ends before it should.
  Sample next();

  /// How much has been read, from 0 to 1, if that is known.
  [[nodiscard]] std::optional<double> progress() const;
  /// Known once next() has returned.
  [[nodiscard]] int soundTracks() const { return decoder_ ? decoder_->soundTracks() : 0; }
  [[nodiscard]] const std::vector<fs::path>& files() const { return files_; }
  [[nodiscard]] bool isPictures() const { return !decoder_; }
  /// The number in the name of the picture at this index, or else the index. They rise.
  [[nodiscard]] long numberOf(long index) const;

 private:
  Sample nextPicture();
  void checkWhole() const;

  std::vector<fs::path> files_;
  double pictureRate_;
  std::unique_ptr<Decoder> decoder_;
  std::vector<long> numbers_;  // of a sequence or a folder, if its pictures have them
  std::size_t frames_ = 0;
  GstClockTime lastDuration_ = 0;
};

}  // namespace platematte::cli
