#include "cut/chosen_plate.h"

#include <algorithm>

#include "plate/estimate.h"

namespace platematte::cli {
namespace {

TaggedFrame readGiven(const std::string& name) try {
  Source source(name);
  const TaggedFrame& first = source.first();
  if (source.isPictures() && source.files().size() == 1)
    return {Sample(gst_sample_ref(first.frame.get())), first.colours};
  const Colours colours = first.colours.working(true);
  source.convertTo(colours);
  return {toSample(averageOf(source), infoOf(first.frame), 0, 0), colours};
} catch (const Failure& failure) {
  throwIfStopped();
  throw Failure(std::string(failure.what()) +
                "; take the plate from an empty moment with --plate-at SECONDS, or leave it out to "
                "have it built");
}

/// The median difference between two rgba64 pictures, which a subject in one hardly changes.
int medianDifference(const Picture& first, const Picture& second) {
  const Image image = first.image();
  const auto* a = reinterpret_cast<const std::uint16_t*>(image.planes[0]);
  const auto* b = reinterpret_cast<const std::uint16_t*>(second.image().planes[0]);
  std::vector<int> differences;
  for (int at = 0; at < 4 * image.format.width * image.format.height; at += 4) {
    differences.push_back(std::abs(a[at] - b[at]) + std::abs(a[at + 1] - b[at + 1]) +
                          std::abs(a[at + 2] - b[at + 2]));
  }
  const auto middle = differences.begin() + std::ssize(differences) / 2;
  std::ranges::nth_element(differences, middle);
  return *middle;
}

}  // namespace

ChosenPlate::ChosenPlate(const CutArguments& arguments, Guide& guide, bool skim)
    : plate_(arguments.plate ? readGiven(*arguments.plate) : takeFromInput(arguments, guide, skim)),
      given_(arguments.plate) {}

TaggedFrame ChosenPlate::takeFromInput(const CutArguments& arguments, Guide& guide, bool skim) {
  Source source(arguments.input, arguments.rate);
  const Colours colours = source.first().colours.working(true);
  const GstVideoInfo info = infoOf(source.first().frame);
  source.convertTo(colours);
  if (arguments.plateAt) {
    if (skim) source.seekNear(*arguments.plateAt);
    return {toSample(frameAt(source, *arguments.plateAt), info, 0, 0), colours};
  }
  // A truncated input is reported by the pass that cuts it, once that has saved what it can.
  BuiltPlate built = buildPlate(std::move(source), guide,
                                {.quiet = arguments.quiet, .mayBeCutShort = true, .skim = skim});
  occupied_ = built.occupied;
  return {toSample(std::move(built.picture), info, 0, 0), colours};
}

Colours ChosenPlate::coloursBeside(const TaggedFrame& first) const {
  const Colours& own = plate_.colours;
  const bool tagged = !own.profile.empty() || own.transfer != AVCOL_TRC_UNSPECIFIED;
  if (!given_ || tagged || first.colours.matches({})) return own;
  // An untagged plate is an sRGB photograph, or a frame that was saved with the take's own codes.
  // The second is usual beside a video. The first frame overrules that if it is clearly nearer.
  const VideoFormat small{PixelFormat::rgba64, 64, 64};
  Picture frame = toPicture(first.frame, small);
  const Picture asFrame = toPicture(plate_.frame, small);
  Picture asPhoto = asFrame;
  convertColours(asPhoto, {}, first.colours);
  constexpr double kClearly = 1.3;
  const double bias = first.colours.matrix == AVCOL_SPC_RGB ? 1 / kClearly : kClearly;
  return bias * medianDifference(asPhoto, frame) < medianDifference(asFrame, frame) ? Colours{}
                                                                                    : first.colours;
}

void ChosenPlate::giveTo(OptionSet& options, const TaggedFrame& first, const Colours& working) {
  const Colours own = coloursBeside(first);
  if (stored_ && stored_->first.matches(own) && stored_->second.matches(working)) return;
  Picture picture = toPicture(plate_.frame, isDeep(infoOf(plate_.frame)));
  convertColours(picture, own, working);
  options.setPicture("plate", std::move(picture));
  stored_ = {own, working};
}

}  // namespace platematte::cli
