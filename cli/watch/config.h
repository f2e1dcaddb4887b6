#pragma once

#include <optional>

#include "common/element.h"
#include "common/names.h"
#include "watch/address.h"
#include "watch/device_mode.h"
#include "watch/layout.h"

namespace platematte::cli {

inline constexpr std::size_t kMaxCameras = 256;
inline constexpr std::uintmax_t kMaxConfigBytes = 1 << 20;

/// All that it takes to open a camera.
struct SourceConfig {
  Address address;
  fs::path caFile;  ///< Empty to trust what the system trusts.
  DeviceMode mode;
  std::string certificates;  ///< What `caFile` holds, so that a reload sees it change.

  [[nodiscard]] bool isLive() const { return address.kind != Address::Kind::file; }
  bool operator==(const SourceConfig&) const = default;
};

enum class Output { snapshot, cutout, clip, mqtt, webhook };

struct CameraConfig {
  std::string name;
  std::string label;  ///< What the page calls it: the name, unless that came from its address.
  SourceConfig source;
  fs::path plate;
  std::vector<Setting> properties;
  Layout layout;
  std::set<Output> outputs;
  double endStillAfter = 600;  ///< Seconds of rest that end an object's event; 0 is never.
  double tamperAfter = 3;      ///< Seconds without the usual view before `tamper`; 0 is never.
  double timeout = 5;          ///< Seconds of silence after which the camera is offline.
  double maxRate = 0;          ///< The most frames a second that are looked at; 0 is all.
};

struct StorageConfig {
  fs::path folder;
  std::uintmax_t limitBytes = 1'000'000'000;
  double keepDays = 0;  ///< 0 keeps files of any age.
};

struct MqttConfig {
  std::string host;
  int port = 1883;
  std::string user;
  std::string password;
  std::string topic = "platematte";
  std::string discovery = "homeassistant";  ///< Home Assistant's topic, or empty for none.
  bool snapshots = true;
  bool tls = false;
  fs::path caFile;
  fs::path certFile;
  fs::path keyFile;

  bool operator==(const MqttConfig&) const = default;
};

struct WebhookConfig {
  Address address;
  std::string authorization;  ///< The value of that header.
  fs::path caFile;
};

struct WebConfig {
  /// Throws a UsageError unless it is localhost or an IP address.
  void setHost(std::string name);
  [[nodiscard]] bool isLoopback() const;

  std::string host = "127.0.0.1";  ///< Always an IP address.
  int port = 8090;                 ///< 0 is any that is free.
  std::string password;
  std::set<std::string> allowedHosts;  ///< More names for the Host header, in lower case.
};

struct Config {
  std::vector<CameraConfig> cameras;
  fs::path state;
  std::optional<StorageConfig> storage;
  std::optional<MqttConfig> mqtt;
  std::optional<WebhookConfig> webhook;
  std::optional<WebConfig> web;
  std::vector<std::string> warnings;  ///< Of what is accepted, but does not do what it seems to.
};

/// Throws a UsageError that gives the line and key of a mistake.
Config readConfig(const fs::path& file);

/// Whether it can stand for itself both as a folder and in an MQTT topic.
bool isSafeName(const std::string& name);

}  // namespace platematte::cli
