#include "watch/config.h"

#include <toml++/toml.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "common/errors.h"

namespace platematte::cli {
namespace {

/// A value of the file, which knows where it stands.
class Entry {
 public:
  Entry(const fs::path& file, const toml::node& node, std::string key)
      : file_(file), node_(node), key_(std::move(key)) {}

  [[noreturn]] void refuse(const std::string& reason) const {
    throw UsageError(file_.string() + ", line " +
                     std::to_string(std::max(node_.source().begin.line, 1U)) + ": " +
                     (key_.empty() ? "" : key_ + ": ") + reason);
  }

  /// Runs work() and gives any complaint of its own this entry's place.
  template <class Work>
  auto blamedFor(const Work& work) const {
    try {
      return work();
    } catch (const Failure& failure) {
      refuse(failure.what());
    }
  }

  /// With `known`, any other key is a mistake.
  [[nodiscard]] std::map<std::string, Entry> table(
      const std::vector<std::string>& known = {}) const {
    if (!node_.is_table()) refuse("it must be a table");
    std::map<std::string, Entry> entries;
    for (const auto& [key, node] : *node_.as_table()) {
      const std::string name(key.str());
      const Entry& entry =
          entries.emplace(name, Entry(file_, node, key_.empty() ? name : key_ + "." + name))
              .first->second;
      if (known.empty() || std::count(known.begin(), known.end(), name) > 0) continue;
      std::string names;
      for (const std::string& other : known) names.append(names.empty() ? "" : ", ").append(other);
      entry.refuse("there is no such key; there are " + names);
    }
    return entries;
  }

  [[nodiscard]] std::vector<Entry> list(const std::string& hint = "a list, in [ ]") const {
    if (!node_.is_array()) refuse("it must be " + hint);
    std::vector<Entry> entries;
    for (const toml::node& node : *node_.as_array()) entries.emplace_back(file_, node, key_);
    return entries;
  }

  [[nodiscard]] double number(double low, double high) const {
    const double value = node_.value<double>().value_or(low - 1);
    if (node_.is_boolean() || !(value >= low && value <= high))
      refuse((std::ostringstream() << "it must be a number from " << low << " to " << high).str());
    return value;
  }

  [[nodiscard]] std::string literal() const {
    if (!node_.is_string() || node_.as_string()->get().find('\0') != std::string::npos)
      refuse("it must be text, in quotes");
    return node_.as_string()->get();
  }

  /// With each ${NAME} taken from the environment.
  [[nodiscard]] std::string expanded(std::string text) const {
    for (std::size_t at = 0; (at = text.find("${", at)) != std::string::npos;) {
      const std::size_t end = text.find('}', at);
      if (end == std::string::npos) break;
      const std::string name = text.substr(at + 2, end - at - 2);
      const gchar* value = g_getenv(name.c_str());
      if (value == nullptr) refuse("the environment variable " + name + " is not set");
      text.replace(at, end + 1 - at, value);
      at += std::string_view(value).size();
    }
    return text;
  }
  [[nodiscard]] std::string text() const { return expanded(literal()); }

  [[nodiscard]] fs::path resolved(const std::string& name) const {
    if (name.empty()) refuse("it is empty");
    if (name == "~" || name.starts_with("~/")) return g_get_home_dir() + name.substr(1);
    return fs::absolute(file_).parent_path() / name;
  }
  [[nodiscard]] fs::path path() const { return resolved(text()); }

  /// Any plain value, as it would be typed after --set.
  [[nodiscard]] std::string asTyped() const {
    if (node_.is_string()) return text();
    if (node_.is_boolean()) return node_.as_boolean()->get() ? "true" : "false";
    if (!node_.is_number()) refuse("it must be text, a number, true or false");
    return gst::takeString(g_strdup_printf("%.15g", node_.value<double>().value_or(0)));
  }

 private:
  const fs::path& file_;
  const toml::node& node_;
  std::string key_;
};

using Entries = std::map<std::string, Entry>;

const Entry* find(const Entries& entries, const std::string& key) {
  const auto found = entries.find(key);
  return found != entries.end() ? &found->second : nullptr;
}

const Entry& require(const Entry& owner, const Entries& entries, const std::string& key) {
  if (!entries.contains(key)) owner.refuse("the key " + key + " is missing");
  return entries.at(key);
}

Address readSource(const Entry& entry) {
  // Variables are filled in after the login has been split off, so a password may hold anything.
  const std::string literal = entry.literal();
  const bool url = literal.find("://") != std::string::npos;
  Address address =
      entry.blamedFor([&, typed = url ? literal : entry.text()] { return Address::parse(typed); });
  for (std::string* part : {&address.location, &address.user, &address.password}) {
    if (url) *part = entry.expanded(*part);
  }
  if (address.kind == Address::Kind::file) address.location = entry.resolved(address.location);
  return address;
}

Polygon readPolygon(const Entry& entry) {
  Polygon polygon;
  for (const Entry& corner : entry.list()) {
    const std::vector<Entry> pair = corner.list("a list of [x, y] corners");
    if (pair.size() != 2) corner.refuse("a corner is [x, y], as shares of the width and height");
    polygon.push_back({pair[0].number(0, 1), pair[1].number(0, 1)});
  }
  if (polygon.size() < 3) entry.refuse("a zone needs at least three corners");
  return polygon;
}

std::set<Output> readOutputs(const Entry* entry, const Config& config) {
  const std::map<std::string, Output> known{{"snapshot", Output::snapshot},
                                            {"cutout", Output::cutout},
                                            {"clip", Output::clip},
                                            {"mqtt", Output::mqtt}};
  const auto possible = [&](Output output) {
    return output == Output::mqtt ? config.mqtt.has_value() : !config.storage.empty();
  };
  std::set<Output> outputs;
  for (const auto& [name, output] : known) {
    if (entry == nullptr && possible(output)) outputs.insert(output);
  }
  for (const Entry& item : entry != nullptr ? entry->list() : std::vector<Entry>()) {
    const std::string name = item.literal();
    if (!known.contains(name))
      item.refuse("there is no output " + inQuotes(name) +
                  "; there are snapshot, cutout, clip, mqtt");
    if (!possible(known.at(name)))
      item.refuse(name + " needs " + (name == "mqtt" ? "an [mqtt]" : "a [storage]") + " table");
    outputs.insert(known.at(name));
  }
  return outputs;
}

CameraConfig readCamera(const Entry& owner, const Config& config) {
  const Entries entries = owner.table({"name", "source", "user", "password", "plate", "properties",
                                       "zones", "outputs", "end-still-after", "timeout"});
  CameraConfig camera{require(owner, entries, "name").text(),
                      readSource(require(owner, entries, "source"))};
  if (!isSafeName(camera.name))
    entries.at("name").refuse(
        "a name has 1 to 64 characters, none of / \\ + # and no . or $ in front");
  for (const CameraConfig& other : config.cameras) {
    if (other.name == camera.name) entries.at("name").refuse("another camera has this name");
  }
  if (const Entry* entry = find(entries, "user")) camera.source.user = entry->text();
  if (const Entry* entry = find(entries, "password")) camera.source.password = entry->text();
  if (const Entry* entry = find(entries, "end-still-after"))
    camera.endStillAfter = entry->number(0, 1e9);
  if (const Entry* entry = find(entries, "timeout")) camera.timeout = entry->number(0.5, 3600);
  if (const Entry* entry = find(entries, "plate")) {
    camera.plate = entry->path();
    entry->blamedFor([&] { checkSettings({{"plate", camera.plate}}); });
  }
  const auto tableOf = [&](const std::string& key) {
    return entries.contains(key) ? entries.at(key).table() : Entries();
  };
  for (const auto& [name, entry] : tableOf("properties")) {
    if (name == "plate") entry.refuse("the plate is a key of the camera itself");
    const Setting& setting = camera.properties.emplace_back(
        name, name == "ignore-mask" ? entry.path().string() : entry.asTyped());
    entry.blamedFor([&] { checkSettings({setting}); });
  }
  for (const auto& [name, entry] : tableOf("zones")) camera.zones[name] = readPolygon(entry);
  camera.outputs = readOutputs(find(entries, "outputs"), config);
  return camera;
}

MqttConfig readMqtt(const Entry& owner) {
  const Entries entries = owner.table({"host", "port", "user", "password", "topic", "discovery"});
  MqttConfig mqtt{require(owner, entries, "host").text()};
  if (const Entry* entry = find(entries, "port"))
    mqtt.port = static_cast<int>(entry->number(1, 65535));
  if (const Entry* entry = find(entries, "user")) mqtt.user = entry->text();
  if (const Entry* entry = find(entries, "password")) mqtt.password = entry->text();
  for (const auto& [key, topic] :
       {std::pair{"topic", &mqtt.topic}, std::pair{"discovery", &mqtt.discovery}}) {
    const Entry* entry = find(entries, key);
    if (entry == nullptr) continue;
    *topic = entry->text();
    if (topic->find_first_of("+#") != std::string::npos || mqtt.topic.empty())
      entry->refuse("a topic has no + or #, and is not empty");
  }
  return mqtt;
}

std::string contentOf(const fs::path& file) {
  std::error_code failure;
  const std::uintmax_t size = fs::file_size(file, failure);
  std::ifstream stream;
  if (!failure) stream.open(file, std::ios::binary);
  if (!stream.is_open())
    throw Failure("cannot read " + inQuotes(file) + ": " +
                  (failure ? failure.message() : g_strerror(errno)));
  if (size > kMaxConfigBytes) throw UsageError(inQuotes(file) + " is past the limit of 1 MiB");
  std::string content(std::istreambuf_iterator<char>(stream), {});
  // Notepad's "Unicode".
  if (content.starts_with("\xFF\xFE") || content.starts_with("\xFE\xFF")) {
    content = gst::takeString(g_convert(content.data(), std::ssize(content), "UTF-8", "UTF-16",
                                        nullptr, nullptr, nullptr));
  }
  return content;
}

}  // namespace

bool isSafeName(const std::string& name) {
  const auto unsafe = [](unsigned char letter) {
    return letter < ' ' || letter == 0x7F ||
           std::string_view("/\\+#").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  return !name.empty() && g_utf8_validate(name.c_str(), -1, nullptr) != FALSE &&
         g_utf8_strlen(name.c_str(), -1) <= 64 && name[0] != '.' && name[0] != '$' &&
         std::none_of(name.begin(), name.end(), unsafe);
}

Config readConfig(const fs::path& file) {
  const std::string content = contentOf(file);
  toml::table document;
  try {
    document = toml::parse(content);
  } catch (const toml::parse_error& error) {
    // The parser quotes what it saw, which may be part of a password.
    const std::string_view reason = error.description();
    std::istringstream lines(content);
    std::string line;
    for (unsigned number = 0; number < error.source().begin.line; ++number)
      std::getline(lines, line);
    const std::size_t start = std::min(line.find_first_not_of(" \t"), line.size());
    const std::size_t end = line.find_first_not_of("abcdefghijklmnopqrstuvwxyz-_.", start);
    const bool keyed = end != std::string::npos && end > start &&
                       line.find('=') == line.find_first_not_of(" \t", end);
    throw UsageError(
        file.string() + ", line " + std::to_string(error.source().begin.line) + ": " +
        (keyed ? line.substr(start, end - start) + ": " : "") + "this is not valid TOML (" +
        std::string(reason.substr(0, std::min(reason.find(", saw"), reason.find(" '")))) + ")");
  }

  const Entry root(file, document, "");
  const Entries entries = root.table({"version", "state", "storage", "mqtt", "camera"});
  Config config;
  if (const Entry* entry = find(entries, "version"); entry != nullptr && entry->number(1, 1e6) != 1)
    entry->refuse("this program reads version 1 only");
  if (const Entry* entry = find(entries, "state")) config.state = entry->path();
  if (const Entry* entry = find(entries, "mqtt")) config.mqtt = readMqtt(*entry);
  if (const Entry* entry = find(entries, "storage")) {
    const Entries storage = entry->table({"folder", "limit-mb"});
    config.storage = require(*entry, storage, "folder").path();
    if (const Entry* limit = find(storage, "limit-mb"))
      config.storageBytes = static_cast<std::uintmax_t>(limit->number(0.01, 1e9) * 1e6);
  }
  for (const Entry& entry :
       require(root, entries, "camera").list("written [[camera]], once for each")) {
    if (config.cameras.size() == kMaxCameras)
      entry.refuse("the limit is " + std::to_string(kMaxCameras) + " cameras");
    config.cameras.push_back(readCamera(entry, config));
  }
  if (config.cameras.empty()) entries.at("camera").refuse("there is none");
  return config;
}

}  // namespace platematte::cli
