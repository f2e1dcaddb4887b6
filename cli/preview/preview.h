#pragma once

#include "cut/cut.h"

namespace platematte::cli {

/// The output is the sheet.
struct PreviewArguments : CutArguments {
  std::vector<double> moments;  ///< In seconds.
};

/// `platematte preview`
void runPreview(const PreviewArguments& arguments);

}  // namespace platematte::cli
