#include "cut/chosen_plate.h"

#include <algorithm>

namespace platematte::cli {
namespace {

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

ChosenPlate::ChosenPlate(const CutArguments& arguments, Guide& guide, long firstFrame, bool skim)
    : given_(arguments.plate), absent_(!given_ && arguments.input == kStandardStream) {
  if (absent_) return;
  given_ ? readGiven(arguments.plate.value()) : takeFromInput(arguments, guide, firstFrame, skim);
}

void ChosenPlate::take(BuiltPlate built, const GstVideoInfo& like, const Colours& colours) {
  occupied_ = built.occupied;
  geometry_ = std::move(built.geometry);
  parallax_ = std::move(built.parallax);
  plate_ = {toSample(std::move(built.picture), like, 0, 0), colours};
}

void ChosenPlate::readGiven(const std::string& name) try {
  Source source(name);
  const TaggedFrame& first = source.first();
  if (source.isPictures() && source.files().size() == 1) {
    plate_ = {Sample(gst_sample_ref(first.frame.get())), first.colours};
    geometry_ = first.geometry;
    return;
  }
  const Colours colours = first.colours.working(true);
  const GstVideoInfo info = infoOf(first.frame);
  take(plateOfEmptyClip(std::move(source), colours), info, colours);
  // Those frames are the clip's, and not the take's.
  parallax_.clear();
} catch (const Failure& failure) {
  throwIfStopped();
  throw Failure(std::string(failure.what()) +
                "; take the plate from an empty moment with --plate-at SECONDS, or leave it out to "
                "have it built");
}

void ChosenPlate::takeFromInput(const CutArguments& arguments, Guide& guide, long firstFrame,
                                bool skim) {
  Source source(arguments.input, arguments.rate);
  const Colours colours = source.first().colours.working(true);
  const GstVideoInfo info = infoOf(source.first().frame);
  if (arguments.plateAt) {
    source.convertTo(colours);
    if (skim) source.seekNear(*arguments.plateAt);
    take({frameAt(source, *arguments.plateAt)}, info, colours);
    return;
  }
  // A truncated input is reported by the pass that cuts it, once that has saved what it can.
  take(buildPlate(std::move(source), colours, guide,
                  {.quiet = arguments.quiet,
                   .mayBeCutShort = true,
                   .skim = skim,
                   .firstFrame = firstFrame,
                   .marksSubject = true}),
       info, colours);
}

Colours ChosenPlate::coloursBeside(const TaggedFrame& first) const {
  const Colours& own = plate_.colours;
  const bool tagged = !own.profile.empty() || own.transfer != AVCOL_TRC_UNSPECIFIED;
  if (!given_ || tagged || first.colours.matches({})) return own;
  if (isPanorama()) return first.colours;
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

void ChosenPlate::giveTo(OptionSet& options, const TaggedFrame& first, const Colours& working) try {
  if (absent_) return;
  const Colours own = coloursBeside(first);
  if (stored_ && stored_->first.matches(own) && stored_->second.matches(working)) return;
  Picture picture = toPicture(plate_.frame, isDeep(infoOf(plate_.frame)));
  convertColours(picture, own, working);
  isPanorama() ? options.setPanorama(picture.image(), geometry_)
               : options.setPicture("plate", std::move(picture));
  stored_ = {own, working};
} catch (const Error& error) {
  throw Failure(std::string("cannot use the plate: ") + error.what());
}

}  // namespace platematte::cli
