#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "frames.h"
#include "mark_box.h"
#include "status.h"

namespace platematte::obs {

/// Mattes frames, and reads and writes files, on a thread of its own. No call waits for that work
/// but the destructor, and any thread may make them.
class Worker {
 public:
  Worker();
  ~Worker();

  void configure(plugin::OptionTexts options);

  /// Takes the place of a frame that has not been started, which is how frames are dropped.
  void offer(OwnFrame frame);
  /// The newest frame that has been finished since the last call, or null.
  OwnFrame take();

  /// Takes a plate from the next frames, saves it under this name, and goes on with that file.
  void capturePlate(std::string path);
  /// The name of a plate that has been saved since the last call.
  std::optional<std::string> takeCapturedPlate();

  /// Marks the subject in the next frame. A capture forgets it again.
  void mark(const MarkBox& box);

  [[nodiscard]] Findings findings() const;

 private:
  struct Orders {
    std::optional<plugin::OptionTexts> options;
    std::optional<std::string> capture;
    std::optional<MarkBox> box;
    OwnFrame frame;
  };
  struct Results {
    OwnFrame frame;
    std::optional<std::string> captured;
  };

  void run();
  void obey(Orders orders, Results& results);
  void matte(obs_source_frame& frame, Results& results);
  void finishCapture(Results& results);

  // The thread's own.
  plugin::FrameKeyer keyer_;
  plugin::OptionTexts options_;
  std::string capturePath_;  // empty unless a plate is being taken
  std::optional<MarkBox> box_;
  std::string marked_;  // the box in pixels, once the keyer has it
  Findings found_;

  mutable std::mutex mutex_;  // guards the members from here to stopping_
  std::condition_variable ordered_;
  Orders orders_;
  Results results_;
  Findings published_;
  bool stopping_ = false;

  std::thread thread_;  // last, as it uses all the rest
};

}  // namespace platematte::obs
