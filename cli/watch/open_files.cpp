#include "watch/open_files.h"

#include <sys/resource.h>

#include "common/errors.h"
#include "watch/web/server.h"

namespace platematte::cli {
namespace {

// The most descriptors that each part has open at once.
constexpr rlim_t kProgram = 36;
constexpr rlim_t kCamera = 18;
constexpr rlim_t kMqtt = 3;
constexpr rlim_t kClip = 7;
constexpr rlim_t kPage = WebServer::kMostConnections + 20;

}  // namespace

void reserveOpenFiles(const Config& config) {
  rlim_t needed = kProgram + (config.web ? kPage : 0);
  for (const CameraConfig& camera : config.cameras) {
    needed += kCamera + (camera.outputs.contains(Output::mqtt) ? kMqtt : 0) +
              (camera.outputs.contains(Output::clip) ? kClip : 0);
  }
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit raised{limit.rlim_max, limit.rlim_max};
  if (setrlimit(RLIMIT_NOFILE, &raised) == 0) limit = raised;
  if (limit.rlim_cur >= needed) return;
  const std::string count = std::to_string(needed);
  throw Failure("these cameras need up to " + count + " open files, and the limit is " +
                std::to_string(limit.rlim_cur) + "; raise it with ulimit -n " + count +
                ", or LimitNOFILE= in a systemd unit");
}

}  // namespace platematte::cli
