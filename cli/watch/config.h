#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>

#include "common/element.h"
#include "common/names.h"

namespace platematte::cli {

inline constexpr std::size_t kMaxCameras = 256;
inline constexpr std::uintmax_t kMaxConfigBytes = 1 << 20;

/// Where a camera's pictures come from. The password is kept apart, so that it is never printed.
struct Address {
  enum class Kind { file, device, rtsp, http };

  /// Splits off a URL's user and password. Throws a UsageError for a scheme that it does not know.
  static Address parse(const std::string& text);

  /// The text without anything that might give a password away.
  [[nodiscard]] std::string censored(std::string text) const;

  Kind kind = Kind::file;
  std::string location;
  std::string user;
  std::string password;
};

/// Corners, as shares of the picture's width and height.
using Polygon = std::vector<std::array<double, 2>>;

enum class Output { snapshot, cutout, clip, mqtt };

struct CameraConfig {
  std::string name;
  Address source;
  fs::path plate;
  std::vector<Setting> properties;
  std::map<std::string, Polygon> zones;
  std::set<Output> outputs;
  double endStillAfter = 600;
  double timeout = 5;  ///< Seconds of silence after which the camera is offline.
};

struct MqttConfig {
  std::string host;
  int port = 1883;
  std::string user;
  std::string password;
  std::string topic = "platematte";
  std::string discovery = "homeassistant";  ///< Its topic, or empty for none.
};

struct Config {
  std::vector<CameraConfig> cameras;
  fs::path state;
  fs::path storage;
  std::uintmax_t storageBytes = 1'000'000'000;
  std::optional<MqttConfig> mqtt;
};

/// Throws a UsageError that gives the line and key of a mistake.
Config readConfig(const fs::path& file);

/// Whether it can stand for itself both as a folder and in an MQTT topic.
bool isSafeName(const std::string& name);

}  // namespace platematte::cli
