#include "watch/saved_layouts.h"

#include <fstream>

#include "watch/config_layout.h"
#include "watch/console.h"

namespace platematte::cli {
namespace {

/// Stands for a layout in a saved file, so every release must give the same.
std::string digestOf(const Layout& layout) {
  std::string text = layout.zoneTest == ZoneTest::feet ? "feet" : "box";
  const auto addName = [&](char kind, const std::string& name) {
    text.append(1, kind).append(std::to_string(name.size())).append(":").append(name);
  };
  const auto addShapes = [&](char kind, const auto& shapes) {
    for (const auto& [name, corners] : shapes) {
      addName(kind, name);
      for (const Corner& corner : corners) {
        for (const double share : corner)
          text.append(" ").append(std::to_string(std::lround(share * 1e6)));
      }
    }
  };
  addShapes('z', layout.zones);
  addShapes('m', layout.masks);
  addShapes('l', layout.lines);
  for (const std::string& name : layout.requiredZones) addName('r', name);
  return gst::takeString(
      g_compute_checksum_for_string(G_CHECKSUM_SHA256, text.data(), std::ssize(text)));
}

struct SavedFile {
  Layout layout;
  std::string replaces;  ///< The digest of the configuration's layout when this one was saved.
};

SavedFile parse(const std::string& text, const fs::path& name) {
  toml::table document;
  try {
    document = toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw UsageError(name.string() + ": " + std::string(error.description()));
  }
  std::vector<std::string> keys = kLayoutKeys;
  keys.insert(keys.end(), {"version", "replaces"});
  const Entry root(name, document, "");
  const Entries entries = root.table(keys);
  if (const Entry& version = require(root, entries, "version"); version.number(1, 1e6) != 1)
    version.refuse("this program reads version 1 only");
  return {readLayout(entries), require(root, entries, "replaces").literal()};
}

}  // namespace

fs::path SavedLayouts::fileOf(const std::string& camera) const {
  return folder_.empty() ? "" : folder_ / (camera + ".layout.toml");
}

void SavedLayouts::restore(const std::string& camera, Slot& slot) const {
  State& state = slot.state;
  state.inForce = state.configured;
  state.saved = false;
  state.lasts = !folder_.empty();
  const fs::path file = fileOf(camera);
  if (slot.text.empty()) {
    std::ifstream stream(file);
    std::getline(stream, slot.text, '\0');
    if (slot.text.empty()) return;
  }
  try {
    const SavedFile saved = parse(slot.text, file.filename());
    if (saved.replaces == digestOf(state.configured)) {
      state.inForce = saved.layout;
      state.saved = true;
      write(camera, slot);
      return;
    }
    state.notice =
        "its layout in the configuration has changed, and takes the place of the one "
        "that was saved from the page";
    // Left where it is, the file would come back into force if the edit were undone.
    const fs::path aside = file.string() + ".old";
    std::error_code absent;
    fs::rename(file, aside, absent);
    if (!absent) state.notice += ", which is kept as " + aside.filename().string();
  } catch (const UsageError& error) {
    state.notice = std::string("the layout saved from the page cannot be used: ") + error.what();
  }
  slot.text.clear();
  printNotice(camera + ": " + state.notice);
}

void SavedLayouts::write(const std::string& camera, Slot& slot) const {
  slot.state.notice.clear();
  if (folder_.empty()) return;
  std::error_code failure;
  gst::ErrorSlot error;
  if (slot.text.empty()) {
    fs::remove(fileOf(camera), failure);
  } else {
    fs::create_directories(folder_, failure);
    g_file_set_contents(fileOf(camera).c_str(), slot.text.data(), std::ssize(slot.text),
                        error.out());
  }
  slot.state.lasts = !failure && error.get() == nullptr;
  if (slot.state.lasts) return;
  slot.state.notice = "its layout cannot be written to the state folder";
  printNotice(camera + ": " + slot.state.notice + ": " +
              (failure ? failure.message() : error.message()));
}

void SavedLayouts::configure(const Config& config) {
  const std::scoped_lock lock(mutex_);
  folder_ = config.state;
  std::map<std::string, Slot> before = std::exchange(slots_, {});
  for (const CameraConfig& camera : config.cameras) {
    Slot& slot = slots_[camera.name] = std::move(before[camera.name]);
    slot.state.configured = camera.layout;
    restore(camera.name, slot);
  }
  ++version_;
}

void SavedLayouts::save(const std::string& camera, const std::string& toml) {
  const std::scoped_lock lock(mutex_);
  if (!slots_.contains(camera)) throw UsageError("there is no such camera");
  Slot& slot = slots_[camera];
  State& state = slot.state;
  const std::string text =
      "version = 1\nreplaces = \"" + digestOf(state.configured) + "\"\n" + toml;
  state.inForce = parse(text, "the layout").layout;
  state.saved = state.inForce != state.configured;
  slot.text = state.saved ? text : "";
  write(camera, slot);
  ++version_;
}

std::optional<SavedLayouts::State> SavedLayouts::of(const std::string& camera) const {
  const std::scoped_lock lock(mutex_);
  const auto slot = slots_.find(camera);
  return slot != slots_.end() ? std::optional(slot->second.state) : std::nullopt;
}

}  // namespace platematte::cli
