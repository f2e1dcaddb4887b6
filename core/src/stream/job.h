#pragma once

#include <exception>
#include <optional>

#include "agents/guide.h"
#include "finish/panes.h"
#include "image/raster.h"
#include "marks/marker.h"
#include "plate/keeper.h"
#include "stream/settings.h"

namespace platematte {

/// An ignore mask at both sizes.
struct IgnoreMask {
  Still full;
  Plane working;  ///< 1 where all of a working pixel is ignored.
};

/// How a node fared that runs beside others of the same frame, and so cannot write to the summary.
struct NodeResult {
  std::exception_ptr failure;
  double seconds = 0;
};

/// What one agent's nodes leave.
struct AgentResult : NodeResult {
  std::optional<Proposal> proposal;
  std::unique_ptr<AgentCache> cache;
};

/// One frame on its way through the graph. Each part is written by the stage that is named beside
/// it, and is then only read, or handed over whole to the one stage that needs it.
struct Job {
  // Stream::feed(). A job without settings is no frame, but a request to empty the window.
  std::shared_ptr<const Settings> settings;
  bool discard = false;  ///< For such a request: the frames in the window are not wanted.
  Raster input;
  Canvas output;
  Plane spareAlpha;    ///< The memory of the output's alpha, if the caller's picture has none.
  double seconds = 0;  ///< Since the frame before.
  double period = 0;   ///< The same, but not cut short in a time-lapse.
  PlateRequest request;
  MarkRequest marking;
  std::shared_ptr<const IgnoreMask> ignored;
  std::shared_ptr<const Still> overPicture;

  std::shared_ptr<const Colour> frame;  ///< shrink
  Guide guide;  ///< shrink: absent planes unless it is asked for. repair: its prior.

  std::shared_ptr<const Repair> repair;  ///< repair
  Observation previous;                  ///< repair
  Region changed;                        ///< compare

  std::vector<AgentResult> agents;       ///< propose and prepare
  std::shared_ptr<Problem> problem;      ///< chooseTiles and unmix
  std::vector<Pane> panes;               ///< chooseTiles, for View::agents.
  std::shared_ptr<const Motion> motion;  ///< followMotion. Null if there is no subject.
  NodeResult motionResult;               ///< followMotion

  // The three are absent if there is no subject, and are zero outside `bounds`.
  Plane draft;     ///< solve: the presence after the first iterations, for the plate to learn from.
  Plane matte;     ///< solve: the consensus.
  Plane presence;  ///< survey, if objects or a blur are asked for.
  Rect bounds;     ///< solve
  LocalModel model;  ///< survey

  Summary summary;
  std::exception_ptr failure;  ///< Once set, later stages pass the job on untouched.

  [[nodiscard]] bool isFrame() const { return settings != nullptr; }
  [[nodiscard]] bool isLive() const { return isFrame() && !failure; }
};

using JobPtr = std::shared_ptr<Job>;

}  // namespace platematte
