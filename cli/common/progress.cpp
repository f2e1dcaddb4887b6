#include "common/progress.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace platematte::cli {

Progress::Progress(std::string label, bool quiet)
    : label_(std::move(label)), shown_(!quiet && isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (shown_ && frames_ > 0) std::fputs("\r\x1b[K", stderr);
}

void Progress::advance(std::optional<double> share) {
  ++frames_;
  const double now = seconds();
  if (!shown_ || now - lastDrawn_ < 0.1) return;
  lastDrawn_ = now;
  std::fprintf(stderr, "\r%s ", label_.c_str());
  const double done = std::clamp(share.value_or(0), 0.001, 1.0);
  if (share) {
    constexpr int kWidth = 24;
    std::fprintf(stderr, "[%-*s] %3.0f%%  ", kWidth,
                 std::string(static_cast<std::size_t>(done * kWidth), '#').c_str(), 100 * done);
  }
  std::fprintf(stderr, "frame %ld  %.0f fps", frames_, static_cast<double>(frames_) / now);
  if (share) {
    const auto left = static_cast<long>(now * (1 - done) / done);
    std::fprintf(stderr, "  %ld:%02ld left", left / 60, left % 60);
  }
  std::fputs("\x1b[K", stderr);
}

}  // namespace platematte::cli
