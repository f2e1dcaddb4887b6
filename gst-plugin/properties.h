#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <memory>
#include <string>

#include "platematte/options.h"

namespace platematte::gst {

/// A file named by a property. Setting the same name again reads it again.
struct FileSetting {
  std::string path;
  std::uint64_t version = 0;
};

/// The element's writable properties.
struct Settings {
  Options options;  ///< Without the tuning, which may hold anything until it is used.
  std::shared_ptr<const GstStructure> tuning;
  bool qos = true;
  bool frameMessages = false;
  FileSetting plate;
  FileSetting ignoreMask;
  FileSetting over;           ///< It may also be a colour, or `blur`.
  std::uint64_t version = 0;  ///< Goes up with every change.

  [[nodiscard]] Over overKind() const;

  /// Throws Error if they are invalid.
  [[nodiscard]] Options checkedOptions() const;
};

/// Installs them under the ids from `firstId` on. The other two take the id less `firstId`.
void installSettings(GObjectClass* objectClass, guint firstId);
void setSetting(Settings& settings, guint index, const GValue* value);
void getSetting(const Settings& settings, guint index, GValue* value);

}  // namespace platematte::gst
