#include "watch/device_mode.h"

#include <cmath>
#include <map>
#include <sstream>
#include <tuple>

#include "common/errors.h"

namespace platematte::cli {
namespace {

constexpr DeviceMode kUsualMode{1920, 1080, 30};
/// Rates within this share of each other are the same, as 29.97 and 30 are.
constexpr double kRateTolerance = 0.02;

/// Lower is better: what falls short of the aim by least, and else what exceeds it by least.
std::pair<bool, double> distanceFrom(double aim, double value) {
  return {value > aim * (1 + kRateTolerance), std::abs(std::round(value) - aim)};
}

/// Narrows a mode's ranges and lists to the values nearest the aim, and returns those.
DeviceMode fixate(GstStructure* mode, const DeviceMode& aim) {
  int numerator = 0;
  int denominator = 1;
  gst_util_double_to_fraction(aim.rate, &numerator, &denominator);
  gst_structure_fixate_field_nearest_fraction(mode, "framerate", numerator, denominator);
  gst_structure_fixate_field_nearest_int(mode, "width", aim.width);
  gst_structure_fixate_field_nearest_int(mode, "height", aim.height);
  DeviceMode found;
  gst_structure_get_int(mode, "width", &found.width);
  gst_structure_get_int(mode, "height", &found.height);
  if (gst_structure_get_fraction(mode, "framerate", &numerator, &denominator) != FALSE)
    gst_util_fraction_to_double(numerator, denominator, &found.rate);
  return found;
}

}  // namespace

gst::Handle<GstCaps> chooseMode(const GstCaps* offered, const DeviceMode& wanted) {
  // Plain memory only: GStreamer 1.26 offers DMABuf first, which no converter takes.
  const gst::Handle<GstCaps> decodable(
      gst_caps_from_string("video/x-raw; image/jpeg; video/x-h264; video/x-h265"));
  const DeviceMode aim{wanted.width > 0 ? wanted.width : kUsualMode.width,
                       wanted.height > 0 ? wanted.height : kUsualMode.height,
                       wanted.rate > 0 ? wanted.rate : kUsualMode.rate};
  gst::Handle<GstStructure> best;
  std::tuple<double, std::pair<bool, double>, int> bestRank;
  std::map<std::pair<int, int>, double> sizes;
  for (guint i = 0; i < gst_caps_get_size(offered); ++i) {
    const gst::Handle<GstCaps> one(gst_caps_copy_nth(offered, i));
    if (gst_caps_can_intersect(one.get(), decodable.get()) == FALSE) continue;
    gst::Handle<GstStructure> mode(gst_structure_copy(gst_caps_get_structure(one.get(), 0)));
    const DeviceMode found = fixate(mode.get(), aim);
    double& nearestRate = sizes[{found.width, found.height}];
    nearestRate = std::max(nearestRate, found.rate);
    if ((wanted.width > 0 && (found.width != aim.width || found.height != aim.height)) ||
        (wanted.rate > 0 && std::abs(found.rate - aim.rate) > kRateTolerance * aim.rate))
      continue;
    // Of equal modes, raw video costs no decoding and has no artefacts, and JPEG has the fewest.
    const std::string_view coding = gst_structure_get_name(mode.get());
    const auto rank = std::tuple(std::max(aim.rate - std::round(found.rate), 0.0),
                                 distanceFrom(aim.width * aim.height, found.width * found.height),
                                 coding == "video/x-raw"  ? 0
                                 : coding == "image/jpeg" ? 1
                                                          : 2);
    if (best && rank >= bestRank) continue;
    best = std::move(mode);
    bestRank = rank;
  }
  if (best) return gst::Handle<GstCaps>(gst_caps_new_full(best.release(), nullptr));
  if (sizes.empty()) throw Failure("the device gives no video that can be decoded");
  std::ostringstream message;
  message << "the device has no such size and rate; the nearest are";
  const char* separator = " ";
  for (const auto& [size, rate] : sizes) {
    message << separator << size.first << 'x' << size.second << " at " << rate;
    separator = ", ";
  }
  throw Failure(message.str());
}

}  // namespace platematte::cli
