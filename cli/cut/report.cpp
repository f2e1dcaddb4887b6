#include "cut/report.h"

#include <cmath>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>

#include "common/errors.h"

namespace platematte::cli {
namespace {

using Json = nlohmann::ordered_json;

double rounded(double value) { return std::round(value * 1e5) / 1e5; }

Json describe(const Finding& finding) {
  Json ranges = Json::array();
  for (const FrameRange& range : finding.frames)
    ranges.push_back({{"first", range.first}, {"last", range.end - 1}});
  return {{"warning", finding.name}, {"frames", ranges}, {"text", finding.text}};
}

Json describe(const FrameRecord& frame, const std::vector<Finding>& findings) {
  Json warnings = Json::array();
  for (const Finding& finding : findings) {
    if (holds(finding.frames, frame.number)) warnings.push_back(finding.name);
  }
  const FrameStats& stats = frame.stats;
  return {{"frame", frame.number},
          {"time", rounded(frame.seconds)},
          {"state", plateStateName(stats.state)},
          {"learned", stats.learned},
          {"fit", rounded(stats.fit)},
          {"shift-x", rounded(stats.shiftX)},
          {"shift-y", rounded(stats.shiftY)},
          {"gain", rounded(stats.gain)},
          {"cover", rounded(stats.cover)},
          {"motion", rounded(stats.motion)},
          {"disagreement", rounded(stats.disagreement)},
          {"warnings", warnings}};
}

}  // namespace

void writeReport(Destination& destination, const std::vector<FrameRecord>& frames,
                 const std::vector<Finding>& findings) {
  // Each entry has a line to itself, so that grep is enough to search it.
  std::ofstream file(destination.partial());
  file << "{\"warnings\": [";
  for (const Finding& finding : findings)
    file << (&finding == findings.data() ? "\n" : ",\n") << describe(finding);
  file << "\n], \"frames\": [";
  for (const FrameRecord& frame : frames)
    file << (&frame == frames.data() ? "\n" : ",\n") << describe(frame, findings);
  file << "\n]}\n";
  file.close();
  if (!file)
    throw Failure("cannot write " + inQuotes(destination.name()) + ": " + std::strerror(errno));
  destination.publish();
}

}  // namespace platematte::cli
