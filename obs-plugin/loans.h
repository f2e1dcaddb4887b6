#pragma once

#include <list>

#include "frames.h"

namespace platematte::obs {

/// The frames that filters have returned to OBS. It keeps a bare pointer to such a frame until the
/// source's next tick, and the filter may be gone by then. So the module owns them.
///
/// Only the graphics thread uses this, until that has stopped.
class Loans {
 public:
  /// The frame with a reference for OBS, as filter_video must return it.
  obs_source_frame* lend(OwnFrame frame);

  /// Frees what OBS has done with. It is called before the sources of each tick.
  void collect();

 private:
  struct Release {
    void operator()(obs_source_frame* frame) const;
  };
  struct Loan {
    std::unique_ptr<obs_source_frame, Release> frame;
    int idleTicks = 0;  ///< For which ours has been the only reference.
  };

  std::list<Loan> loans_;
};

}  // namespace platematte::obs
