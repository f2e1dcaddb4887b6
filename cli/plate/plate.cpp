#include "plate/plate.h"

#include <iostream>

#include "common/destination.h"
#include "common/errors.h"
#include "common/still_file.h"
#include "picture_file.h"
#include "plate/estimate.h"

namespace platematte::cli {
namespace {

void writePanorama(const BuiltPlate& plate, const Colours& colours, const std::string& name,
                   const std::string& path) try {
  if (extensionOf(name) != ".png")
    throw Failure("the camera moves, so the plate is a panorama, which is written only as .png");
  writePng(plate.picture.image(), path, plate.geometry, colours.profile);
} catch (const FileError& error) {
  throw Failure("cannot write " + inQuotes(name) + ": " + error.what());
}

}  // namespace

void runPlate(const PlateArguments& arguments) {
  const std::string extension = extensionOf(arguments.output);
  if (extension != ".png" && extension != ".tif" && extension != ".tiff")
    throw UsageError("a plate is written as .png or .tiff, not as " + inQuotes(arguments.output));
  Source source(arguments.input);
  Guide guide(arguments, source);
  std::vector<fs::path> inputs = guide.files();
  inputs.insert(inputs.end(), source.files().begin(), source.files().end());
  Destination destination(arguments.output, std::nullopt, {}, inputs, arguments.overwrite);
  const Colours colours = source.first().colours.working(true);
  const BuiltPlate plate =
      buildPlate(std::move(source), colours, guide, {.quiet = arguments.quiet});
  if (plate.geometry.empty()) {
    writeStill(plate.picture.image(),
               {.channels = plate.hasGaps ? Channels::colourAndAlpha : Channels::colour,
                .colours = colours},
               destination.partial());
  } else {
    writePanorama(plate, colours, arguments.output, destination.partial());
  }
  destination.publish();
  if (plate.occupied) warn(kOccupiedPlate);
  if (!plate.parallax.empty()) warn("in " + inWords(plate.parallax) + ", " + kTravellingCamera);
  if (arguments.quiet) return;
  std::cout << "Wrote the " << (plate.geometry.empty() ? "plate" : "panorama") << " to "
            << arguments.output << ".\n";
}

}  // namespace platematte::cli
