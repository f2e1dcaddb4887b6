#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "platematte/option_set.h"

namespace platematte::gst {

/// The text of a property that takes a picture. Setting the same name again reads it again.
struct FileSetting {
  std::string path;
  std::uint64_t version = 0;
};

/// The properties that have been set, by name. Each is an option of the library's table. Setting a
/// property cannot fail, so they may hold anything until they are used.
struct Settings {
  std::map<std::string, double> numbers;
  std::map<std::string, std::shared_ptr<const GstStructure>> constants;
  std::map<std::string, FileSetting> files;
  std::uint64_t version = 0;  ///< Goes up with every change.

  [[nodiscard]] FileSetting file(const std::string& name) const;
  /// Whether the output may do without alpha.
  [[nodiscard]] bool opaque() const { return !file("over").path.empty(); }
  /// As Options::delay().
  [[nodiscard]] int delay() const;

  /// Writes all but the files. Throws Error if they are invalid.
  void writeTo(OptionSet& options) const;
};

/// Installs them under the ids from `firstId` on. The other two take the id less `firstId`.
void installSettings(GObjectClass* objectClass, guint firstId);
void setSetting(Settings& settings, guint index, const GValue* value);
void getSetting(const Settings& settings, guint index, GValue* value);

}  // namespace platematte::gst
