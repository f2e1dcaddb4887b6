#pragma once

#include "marks/given_mark.h"
#include "marks/mask_spool.h"
#include "platematte/option_set.h"

namespace platematte::cli {

/// A take's marks. Once they have been carried through it, there is one for every frame.
class Marks {
 public:
  Marks() = default;
  /// Reads the values of --mark, and checks them against the input as far as that can be reread.
  Marks(const std::vector<std::string>& texts, Source& input);

  [[nodiscard]] bool empty() const { return given_.empty(); }
  [[nodiscard]] bool hasSubject() const;
  [[nodiscard]] const std::vector<fs::path>& files() const { return files_; }
  /// Adds one, and forgets what has been carried.
  void add(GivenMark mark);
  void clear() { *this = {}; }

  /// Follows them to the take's end and back to its start, unless that has been done or the input
  /// is a pipe. Of the options, the plate and what bears on finding the subject count.
  void carry(const Source& input, const Colours& colours, const OptionSet& options, bool quiet);

  /// The mark for a frame, which may say nothing.
  [[nodiscard]] Mark at(long frame) const;
  /// 255 where the frame may have any of the subject, at a small size. Empty if that is not known.
  [[nodiscard]] cv::Mat1b subjectAt(long frame) const;

  /// Warns if one lies beyond the end of a pipe, which has turned out to have this many frames.
  void warnOfLength(long length) const;

 private:
  std::vector<GivenMark> given_;  // These are in order, and no two are for one frame.
  std::vector<fs::path> files_;
  std::optional<MaskSpool> carried_;
};

}  // namespace platematte::cli
