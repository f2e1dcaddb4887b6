#include "watch/log.h"

#include <cerrno>
#include <cstdio>

#include "handles.h"

namespace platematte::cli {

std::string utcNow(const char* format) {
  GDateTime* now = g_date_time_new_now_utc();
  const std::string seconds = gst::takeString(g_date_time_format(now, format));
  const std::string fraction =
      gst::takeString(g_strdup_printf(".%03dZ", g_date_time_get_microsecond(now) / 1000));
  g_date_time_unref(now);
  return seconds + fraction;
}

bool printLine(const std::string& line) {
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  return (std::puts(line.c_str()) >= 0 && std::fflush(stdout) == 0) || errno != EPIPE;
}

void Warnings::warn(const std::string& subject, const std::string& text) {
  const std::scoped_lock lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  const auto [said, first] = lastSaid_.emplace(subject, now);
  if (!first && now - said->second < std::chrono::minutes(1)) return;
  said->second = now;
  std::fprintf(stderr, "platematte: %s: %s\n", camera_.c_str(), text.c_str());
}

}  // namespace platematte::cli
