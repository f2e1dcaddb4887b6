#pragma once

#include <mutex>

#include "media/pipeline.h"
#include "watch/layout.h"

namespace platematte::cli {

struct ObjectStatus {
  Object object;
  std::uint64_t eventId = 0;  ///< 0 while it has no event, as outside the required zones.
};

/// How things stand with one camera. Counts run from the start of the program.
struct CameraStatus {
  bool online = false;
  std::string offlineReason;  ///< Without the camera's address.
  bool tampered = false;
  std::string plateState;  ///< Empty before the first frame.
  bool plateLearned = false;
  int width = 0;
  int height = 0;

  std::vector<ObjectStatus> objects;  ///< Those in view.
  int openEvents = 0;
  std::map<std::string, int> zones;  ///< The open events in each zone.
  std::map<std::string, CrossingCounts> lines;

  std::uint64_t frames = 0;
  std::uint64_t droppedFrames = 0;
  std::map<std::string, std::uint64_t> events;  ///< How many there have been of each kind.
};

/// Where a camera's thread leaves its latest status for the page. Only references and small values
/// change hands under the lock, so a reader cannot hold the camera up.
class StatusSlot {
 public:
  struct Content {
    CameraStatus status;
    std::shared_ptr<const Sample> frame;  ///< With alpha. Null before the first.
    std::shared_ptr<GstElement> element;  ///< It can be asked for its plate from any thread.
  };

  [[nodiscard]] Content read() const {
    const std::scoped_lock lock(mutex_);
    return content_;
  }
  template <class Change>
  void update(const Change& change) {
    const std::scoped_lock lock(mutex_);
    change(content_);
  }

 private:
  mutable std::mutex mutex_;
  Content content_;
};

}  // namespace platematte::cli
