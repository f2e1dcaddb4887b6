#include "watch/watch.h"

#include <algorithm>
#include <future>
#include <list>

#include "watch/camera.h"

namespace platematte::cli {
namespace {

/// A file's or device's name, or a camera's host: never the rest of a URL, which may be secret.
std::string nameFor(const Address& address, const Config& config) {
  std::string base = fs::path(address.location).stem();
  if (address.kind == Address::Kind::rtsp || address.kind == Address::Kind::http) {
    const std::size_t host = address.location.find("://") + 3;
    base = address.location.substr(host, address.location.find_first_of(":/?", host) - host);
  }
  std::replace_if(
      base.begin(), base.end(), [](char letter) { return letter == '#' || letter == '+'; }, '_');
  if (!isSafeName(base)) base = "camera";
  std::string name = base;
  const auto taken = [&](const CameraConfig& camera) { return camera.name == name; };
  for (int number = 2; std::any_of(config.cameras.begin(), config.cameras.end(), taken); ++number)
    name = base + "-" + std::to_string(number);
  return name;
}

Config configOf(const WatchArguments& arguments) {
  if (arguments.config) return readConfig(*arguments.config);
  if (arguments.sources.empty()) throw UsageError("watch needs a SOURCE or --config; see --help");
  if (arguments.sources.size() > kMaxCameras)
    throw UsageError("the limit is " + std::to_string(kMaxCameras) + " cameras");
  const std::vector<Setting> settings = parseSettings(arguments.settings);
  checkSettings(settings);
  if (arguments.plate) checkSettings({{"plate", *arguments.plate}});
  Config config;
  for (const std::string& source : arguments.sources) {
    const Address address = Address::parse(source);
    if (address.kind == Address::Kind::file && extensionOf(source) == ".toml")
      throw UsageError("a configuration file is given with --config");
    config.cameras.push_back(
        {nameFor(address, config), address, arguments.plate.value_or(""), settings});
  }
  return config;
}

}  // namespace

void runWatch(const WatchArguments& arguments) {
  Config config = configOf(arguments);
  // Once there is a camera for each core, sharing out a frame only costs time.
  const std::size_t threads =
      std::max<std::size_t>(g_get_num_processors() / config.cameras.size(), 1);
  for (CameraConfig& camera : config.cameras)
    camera.properties.insert(camera.properties.begin(), {"threads", std::to_string(threads)});
  std::optional<Storage> storage;
  if (!config.storage.empty()) {
    std::vector<std::string> names(config.cameras.size());
    std::transform(config.cameras.begin(), config.cameras.end(), names.begin(),
                   [](const CameraConfig& camera) { return camera.name; });
    storage.emplace(config.storage, config.storageBytes, names);
  }
  std::list<Camera> cameras;
  for (const CameraConfig& camera : config.cameras)
    cameras.emplace_back(config, camera, storage ? &*storage : nullptr);

  std::list<std::future<bool>> runs;
  for (Camera& camera : cameras)
    runs.push_back(std::async(std::launch::async, &Camera::run, &camera));
  const auto failed =
      std::count_if(runs.begin(), runs.end(), [](std::future<bool>& run) { return !run.get(); });
  if (failed > 0)
    throw Failure(std::to_string(failed) + " of " + std::to_string(runs.size()) +
                  " sources could not be read");
}

}  // namespace platematte::cli
