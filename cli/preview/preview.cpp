#include "preview/preview.h"

#include <algorithm>
#include <cmath>
#include <iostream>

#include "common/mat.h"
#include "common/still_file.h"
#include "cut/chosen_plate.h"
#include "cut/lead_in.h"
#include "cut/report.h"
#include "cut/take.h"
#include "preview/sheet.h"

namespace platematte::cli {
namespace {

constexpr long kUsualMoments = 3;
constexpr std::size_t kMostMoments = 16;
/// Containers round their times to this many seconds.
constexpr double kGrace = 1e-3;

std::vector<double> momentsOf(const PreviewArguments& arguments, const Take& take) {
  std::vector<double> moments = arguments.moments;
  if (moments.empty()) {
    const long first = take.range.first;
    const long end = std::min(take.range.end, take.source.length().value_or(first + 1));
    if (first > 0 && first >= end) throw Failure("--frames starts past the end of the input");
    for (long i = 0; i < kUsualMoments; ++i) {
      const long number = first + (end - first) * (2 * i + 1) / (2 * kUsualMoments);
      moments.push_back(static_cast<double>(number) / take.source.rate());
    }
  }
  std::ranges::sort(moments);
  moments.erase(std::unique(moments.begin(), moments.end()), moments.end());
  if (moments.size() > kMostMoments)
    throw UsageError("a sheet holds at most " + std::to_string(kMostMoments) + " moments");
  return moments;
}

std::string headingOf(const FrameRecord& frame) {
  const FrameStats& stats = frame.stats;
  return gst::takeString(g_strdup_printf(
      "%.2f s, frame %ld: plate %s, fit %.0f%%, subject %.1f%%, disagreement %.1f%%", frame.seconds,
      frame.number, stats.fitsGivenPlate() ? "fits" : "LOST", 100 * stats.fit, 100 * stats.cover,
      100 * stats.disagreement));
}

class Preview {
 public:
  Preview(const PreviewArguments& arguments, Take& take, const Colours& colours)
      : arguments_(arguments),
        take_(take),
        colours_(colours),
        first_(infoOf(take.source.first().frame)),
        sheet_(1.0 * first_.width * first_.par_n / first_.par_d / first_.height) {}

  void add(double seconds) {
    Moment moment = read(seconds);
    if (!frames_.empty() && frames_.back().number == moment.number) return;
    const GuidedFrame guided = take_.guide.attachedTo(moment.frame, moment.number);
    OptionSet plain = take_.options;
    plain.setText("over", "");
    Keyer keyer(plain, infoOf(guided.frame), parseCaps("video/x-raw,format=RGBA"));
    if (keyer.gainsByLeadIn()) keyer.keyAll(std::move(moment.leadIn));
    const auto key = [&](OptionSet options, const char* view) {
      options.setText("view", view);
      keyer.configure(options);
      std::vector<GuidedFrame> frames;
      frames.push_back({Sample(gst_sample_ref(guided.frame.get())), guided.mark});
      return keyer.keyAll(std::move(frames));
    };

    Keyed cutout = key(plain, "cutout");
    frames_.push_back({moment.number, take_.source.secondsOf(moment.frame), cutout.stats});
    sheet_.addHeading(headingOf(frames_.back()));
    Picture frame = toPicture(moment.frame);
    matOf(frame) |= cv::Scalar(0, 0, 0, 255);
    sheet_.add("frame", matOf(frame));
    addPanel("plate", key(plain, "plate").frame);
    addAgents(key(plain, "agents").frame);
    addMatte(cutout.frame);
    OptionSet composite = take_.options;
    const bool wraps = take_.background && Background::lightsSubject(composite);
    if (wraps) composite.setPicture("over", take_.background->at(0, first_, colours_)->image());
    if (composite.options().over != Over::nothing) cutout = key(composite, "cutout");
    if (take_.background && !wraps)
      cutout.frame = take_.background->under(cutout.frame, colours_, 0);
    addPanel("composite", cutout.frame);
  }

  [[nodiscard]] const Sheet& sheet() const { return sheet_; }
  [[nodiscard]] const std::vector<FrameRecord>& frames() const { return frames_; }

 private:
  struct Moment {
    Sample frame;
    long number = 0;
    std::vector<GuidedFrame> leadIn;
  };

  /// The frame that is showing then, and some from the seconds before it.
  Moment read(double seconds) {
    Source& source = take_.source;
    std::vector<long> distances = arguments_.each ? std::vector<long>() : leadInDistances(source);
    const std::size_t wanted = distances.size();
    const auto due = [&] {
      return seconds -
             (distances.empty() ? 0 : static_cast<double>(distances.back()) / source.rate());
    };
    source.seekNear(std::max(due(), 0.0));
    // A guide that moves is matched by the frame's number, which only counting makes sure of.
    if (!take_.guide.isStill() && !source.isPictures()) {
      const long reckoned = source.position();
      source.seek(0);
      source.seek(reckoned);
    }
    Moment moment{.number = source.position()};
    moment.frame = source.next();
    if (!moment.frame) throw Failure("--at is past the end of the input");
    for (Sample next;; moment.frame = std::move(next), ++moment.number) {
      next = source.next();
      if (!next && !arguments_.moments.empty())
        source.checkNotPastEnd("--at", seconds, moment.frame);
      if (!next || source.secondsOf(next) > seconds + kGrace) break;
      const auto isDue = [&] {
        return !distances.empty() && source.secondsOf(next) > due() + kGrace;
      };
      if (isDue()) moment.leadIn.push_back(take_.guide.attachedTo(moment.frame, moment.number));
      while (isDue()) distances.pop_back();
    }
    // So near the start, `cut` has mostly learned from what comes later.
    if (moment.leadIn.size() < wanted * 3 / 4) {
      std::vector<GuidedFrame> ahead = readLeadIn(source, take_.guide);
      moment.leadIn.insert(moment.leadIn.begin(), std::move_iterator(ahead.begin()),
                           std::move_iterator(ahead.end()));
    }
    return moment;
  }

  void addPanel(const std::string& label, const Sample& frame) {
    Picture picture = toPicture(frame);
    sheet_.add(label, matOf(picture));
  }

  /// The library's view is a grid of two by two.
  void addAgents(const Sample& view) {
    Picture picture = toPicture(view);
    const cv::Mat4b grid = matOf(picture);
    const cv::Size pane(std::max(grid.cols / 2, 1), std::max(grid.rows / 2, 1));
    sheet_.add("background agent", grid({{0, 0}, pane}));
    sheet_.add("learned agent", grid({{grid.cols / 2, 0}, pane}));
    if (take_.options.options().inputAlpha == InputAlpha::guide)
      sheet_.add("guide", grid({{0, grid.rows / 2}, pane}));
  }

  void addMatte(const Sample& cutout) {
    Picture picture = toPicture(cutout);
    const cv::Mat4b pixels = matOf(picture);
    cv::Mat4b matte(pixels.size(), cv::Vec4b::all(255));
    cv::mixChannels(pixels, matte, std::vector{3, 0, 3, 1, 3, 2});
    sheet_.add("matte", matte);
  }

  const PreviewArguments& arguments_;
  Take& take_;
  const Colours& colours_;
  GstVideoInfo first_;
  Sheet sheet_;
  std::vector<FrameRecord> frames_;
};

}  // namespace

void runPreview(const PreviewArguments& arguments) {
  const std::string extension = extensionOf(arguments.output);
  if (extension != ".png" && extension != ".tif" && extension != ".tiff")
    throw UsageError("a sheet is written as .png or .tiff, not as " + inQuotes(arguments.output));
  if (arguments.input == kStandardStream)
    throw UsageError("preview seeks in its input, so that cannot be standard input");
  Take take(arguments, AVMEDIA_TYPE_UNKNOWN);
  const std::vector<double> moments = momentsOf(arguments, take);
  Destination destination(arguments.output, std::nullopt, {}, take.inputs, arguments.overwrite);
  ChosenPlate plate(arguments, take.guide, 0, true);
  const Colours colours = take.source.first().colours.working(false);
  take.source.convertTo(colours);
  plate.giveTo(take.options, take.source.first(), colours);
  take.guide.marks().carry(take.source, colours, take.options, arguments.quiet);
  Preview preview(arguments, take, colours);
  plate.releasePixels();
  for (const double seconds : moments) preview.add(seconds);
  writeStill(preview.sheet().draw().image(), {}, destination.partial());
  destination.publish();

  const std::vector<Finding> findings =
      diagnose(preview.frames(),
               {take.source.rate(), take.source.length() == 1, plate.occupied(), plate.parallax()});
  for (const Finding& finding : findings) warn(finding.text);
  for (const FrameRecord& frame : preview.frames())
    take.guide.warnOfLength({frame.number, frame.number + 1}, false);
  if (take.report) writeReport(*take.report, preview.frames(), findings);
  if (!arguments.quiet) std::cout << "Wrote the sheet to " << arguments.output << ".\n";
}

}  // namespace platematte::cli
