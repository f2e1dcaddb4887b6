#pragma once

#include "common/destination.h"
#include "common/settings.h"
#include "cut/background.h"
#include "cut/cut.h"
#include "guide/guide.h"

namespace platematte::cli {

/// What the arguments of `cut` or `preview` name, checked and opened.
struct Take {
  /// The input's packets of the kind `keep` wait to be taken from it.
  Take(const CutArguments& arguments, AVMediaType keep);

  FrameRange range;
  OptionSet options;
  std::optional<Background> background;
  Source source;
  Guide guide;
  std::vector<fs::path> inputs;  ///< These are never replaced.
  std::optional<Destination> report;
};

}  // namespace platematte::cli
