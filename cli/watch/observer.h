#pragma once

#include <deque>
#include <optional>

#include "common/element.h"
#include "media/pipeline.h"
#include "platematte/summary.h"

namespace platematte::cli {

/// A change of the plate's state.
struct PlateNews {
  std::string state;
  bool learned = false;
  double fit = 0;
};

struct Observation {
  Sample frame;  ///< As it came, with alpha.
  std::vector<Object> objects;
  std::optional<PlateNews> plate;
  std::string rejection;  ///< The element's warning, if it has just given up on the plate.
};

/// The platematte element of one camera. It outlives connections, and so does what it learns.
class Observer {
 public:
  explicit Observer(const std::vector<Setting>& settings);

  [[nodiscard]] guint64 backlog() const { return gst_app_src_get_current_level_buffers(inlet_); }
  /// Null ends the stream.
  void push(const Sample& frame);
  std::optional<Observation> pull(GstClockTime timeout);
  [[nodiscard]] bool ended() const { return gst_app_sink_is_eos(outlet_) != FALSE; }

  /// An empty path has it learned.
  void setPlate(const std::string& path) { applySetting(element_, {"plate", path}); }
  bool savePlate(const std::string& path);

 private:
  Pipeline pipeline_;
  GstAppSrc* inlet_;
  GstElement* element_;
  GstAppSink* outlet_;
  std::deque<Handle<GstStructure>> news_;  // of frames that have not been pulled yet
  std::string rejection_;
};

}  // namespace platematte::cli
