#pragma once

#include <atomic>
#include <mutex>

#include "watch/config.h"

namespace platematte::cli {

/// The layout in force for each camera: the one saved from the page, unless the configuration's
/// has changed since. Saved ones are kept in the state folder. Thread-safe.
class SavedLayouts {
 public:
  struct State {
    Layout inForce;
    Layout configured;
    bool saved = false;  ///< The one in force has come from the page.
    bool lasts = false;  ///< One that is saved outlasts the program.
    std::string notice;  ///< Why a saved one is not in force, or was not written.
  };

  /// Follows the configuration, and takes up what earlier runs saved.
  void configure(const Config& config);
  /// Puts in force the layout in a text, which has the keys of a camera's layout in TOML. Throws a
  /// UsageError for a mistake in it.
  void save(const std::string& camera, const std::string& toml);

  [[nodiscard]] std::optional<State> of(const std::string& camera) const;
  /// It changes whenever a layout may have.
  [[nodiscard]] std::uint64_t version() const { return version_; }

 private:
  struct Slot {
    State state;
    std::string text;  ///< Of the saved layout's file, or empty.
  };

  // These need the mutex.
  [[nodiscard]] fs::path fileOf(const std::string& camera) const;
  void restore(const std::string& camera, Slot& slot) const;
  void write(const std::string& camera, Slot& slot) const;

  std::atomic<std::uint64_t> version_ = 0;
  mutable std::mutex mutex_;  // It guards all that follows.
  fs::path folder_;
  std::map<std::string, Slot> slots_;
};

}  // namespace platematte::cli
