#include "watch/watch.h"

#include <algorithm>
#include <csignal>

#include "watch/open_files.h"
#include "watch/supervisor.h"
#include "watch/trial.h"

namespace platematte::cli {
namespace {

std::atomic<bool> reloadWanted = false;

/// A file's or device's name, or a camera's host: never the rest of a URL, which may be secret.
std::string nameFor(const Address& address, const Config& config) {
  std::string base =
      address.isNetwork() ? address.host() : fs::path(address.location).stem().string();
  std::replace_if(
      base.begin(), base.end(), [](char letter) { return letter == '#' || letter == '+'; }, '_');
  if (!isSafeName(base)) base = "camera";
  std::string name = base;
  const auto taken = [&](const CameraConfig& camera) { return camera.name == name; };
  for (int number = 2; std::any_of(config.cameras.begin(), config.cameras.end(), taken); ++number)
    name = base + "-" + std::to_string(number);
  return name;
}

Config configOfSources(const WatchArguments& arguments) {
  if (arguments.sources.empty()) throw UsageError("watch needs a SOURCE or --config; see --help");
  if (arguments.sources.size() > kMaxCameras)
    throw UsageError("the limit is " + std::to_string(kMaxCameras) + " cameras");
  const std::vector<Setting> settings = parseSettings(arguments.settings);
  checkSettings(settings);
  if (arguments.plate) checkSettings({{"plate", *arguments.plate}});
  Config config;
  for (const std::string& source : arguments.sources) {
    const Address address = Address::parse(source);
    if (address.kind == Address::Kind::file) {
      refuseMistypedUrl(address.location, address.location);
      if (extensionOf(source) == ".toml")
        throw UsageError("a configuration file is given with --config");
    }
    const std::string name = nameFor(address, config);
    const std::string number = std::to_string(config.cameras.size() + 1);
    config.cameras.push_back({.name = name,
                              .label = address.isNetwork() ? "camera " + number : name,
                              .source = {address},
                              .plate = arguments.plate.value_or(""),
                              .properties = settings});
  }
  return config;
}

/// Takes the place to listen at from [HOST:]PORT.
void setWebAddress(const std::string& text, WebConfig& web) {
  const std::size_t colon = text.rfind(':');
  guint64 port = 0;
  if (g_ascii_string_to_unsigned(text.substr(colon + 1).c_str(), 10, 0, 65535, &port, nullptr) ==
      FALSE)
    throw UsageError("--web takes [HOST:]PORT, such as 8090");
  web.port = static_cast<int>(port);
  web.setHost(colon != std::string::npos ? text.substr(0, colon) : "localhost");
}

/// Reads the configuration, and checks all that can be checked without starting anything.
Config configOf(const WatchArguments& arguments) {
  Config config = arguments.config ? readConfig(*arguments.config) : configOfSources(arguments);
  if (arguments.web) setWebAddress(*arguments.web, config.web ? *config.web : config.web.emplace());
  if (config.web && config.web->password.empty()) {
    if (const gchar* password = g_getenv("PLATEMATTE_WEB_PASSWORD")) {
      config.web->password = password;
      if (*password == '\0')
        config.warnings.emplace_back("PLATEMATTE_WEB_PASSWORD is empty, so the page has no login");
    }
    if (config.web->password.empty() && !config.web->isLoopback()) {
      throw UsageError(
          "a page that other machines can reach needs a password: set PLATEMATTE_WEB_PASSWORD, or "
          "password in the [web] table");
    }
  }
  for (const CameraConfig& camera : config.cameras) {
    if (camera.outputs.contains(Output::mqtt)) MqttClient::requireSupport();
  }
  reserveOpenFiles(config);
  for (const std::string& warning : config.warnings) printNotice(warning);
  return config;
}

void reload(const WatchArguments& arguments, Supervisor& supervisor) {
  try {
    supervisor.apply(configOf(arguments));
    printNotice("the configuration has been reloaded");
  } catch (const Failure& failure) {
    printNotice(std::string("the old configuration stays: ") + failure.what());
  }
}

void supervise(const WatchArguments& arguments, const Config& config) {
  Supervisor supervisor;
  supervisor.apply(config);
  while (supervisor.tick()) {
    if (reloadWanted.exchange(false) && !stopRequested()) reload(arguments, supervisor);
  }
  supervisor.checkResults();
}

}  // namespace

void runWatch(const WatchArguments& arguments) {
  if (arguments.config) std::signal(SIGHUP, [](int) { reloadWanted = true; });
  const Config config = configOf(arguments);
  openConsole();
  try {
    if (arguments.check) {
      for (const CameraConfig& camera : config.cameras) tryProperties(camera);
      const std::size_t count = config.cameras.size();
      printNotice("the configuration is valid, with " + std::to_string(count) +
                  (count == 1 ? " camera" : " cameras"));
    } else {
      supervise(arguments, config);
    }
  } catch (...) {
    flushConsole();
    throw;
  }
  flushConsole();
}

}  // namespace platematte::cli
