#include "watch/web/metrics.h"

namespace platematte::cli {
namespace {

/// Collects samples in any order, and writes each metric's together, as the format demands.
class Exposition {
 public:
  using Labels = std::vector<std::pair<const char*, std::string>>;

  /// A name that ends in _total is that of a counter.
  void add(const std::string& name, const char* help, std::uint64_t value,
           const Labels& labels = {}) {
    const std::string metric = "platematte_" + name;
    std::string& text = metrics_[metric];
    if (text.empty()) {
      text = "# HELP " + metric + " " + help + "\n# TYPE " + metric +
             (name.ends_with("_total") ? " counter\n" : " gauge\n");
    }
    text += metric;
    const char* separator = "{";
    for (const auto& [label, content] : labels) {
      text.append(separator).append(label).append("=\"").append(escaped(content)).push_back('"');
      separator = ",";
    }
    text += (labels.empty() ? " " : "} ") + std::to_string(value) + '\n';
  }

  [[nodiscard]] std::string text() const {
    std::string all;
    for (const auto& [name, lines] : metrics_) all += lines;
    return all;
  }

 private:
  static std::string escaped(const std::string& text) {
    std::string result;
    for (const char letter : text) {
      if (letter == '\\' || letter == '"' || letter == '\n') result += '\\';
      result += letter == '\n' ? 'n' : letter;
    }
    return result;
  }

  std::map<std::string, std::string> metrics_;
};

void addCamera(Exposition& out, const std::string& name, const CameraStatus& status) {
  const std::pair camera{"camera", name};
  out.add("camera_online", "Whether the camera sends pictures.", status.online, {camera});
  out.add("camera_tampered", "Whether it has lost its usual view.", status.tampered, {camera});
  out.add("plate_fits", "Whether the plate fits the scene.", status.plateState == "fits", {camera});
  out.add("objects", "Objects with an open event.", status.openEvents, {camera});
  out.add("frames_total", "Frames that were looked at.", status.frames, {camera});
  out.add("frames_dropped_total", "Frames dropped for lack of CPU.", status.droppedFrames,
          {camera});
  // A series that begins at 0 lets Prometheus see its first step.
  for (const char* event :
       {"start", "update", "end", "online", "offline", "plate", "tamper", "tamper-end"}) {
    const auto count = status.events.find(event);
    out.add("events_total", "Events that were sent.",
            count != status.events.end() ? count->second : 0, {camera, {"event", event}});
  }
  for (const auto& [zone, count] : status.zones)
    out.add("zone_objects", "Objects in a zone.", count, {camera, {"zone", zone}});
  for (const auto& [line, counts] : status.lines) {
    for (const auto& [direction, count] :
         {std::pair{"in", counts.in}, std::pair{"out", counts.out}}) {
      out.add("line_crossings_total", "Crossings of a line.", count,
              {camera, {"line", line}, {"direction", direction}});
    }
  }
}

}  // namespace

std::string metricsOf(const Site& site) {
  Exposition out;
  for (const SiteCamera& camera : site.cameras)
    addCamera(out, camera.label, camera.slot->read().status);
  const auto dropped = [&](const char* output, std::uint64_t count) {
    out.add("events_dropped_total", "Events dropped from a full queue.", count,
            {{"output", output}});
  };
  dropped("stdout", eventsNotPrinted());
  if (site.services.webhook) dropped("webhook", site.services.webhook->dropped());
  if (site.services.storage)
    out.add("storage_bytes", "The size of the saved files.", site.services.storage->used());
  return out.text();
}

}  // namespace platematte::cli
