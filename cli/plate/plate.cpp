#include "plate/plate.h"

#include <iostream>

#include "common/destination.h"
#include "common/errors.h"
#include "common/still_file.h"
#include "plate/estimate.h"

namespace platematte::cli {

void runPlate(const PlateArguments& arguments) {
  const std::string extension = extensionOf(arguments.output);
  if (extension != ".png" && extension != ".tif" && extension != ".tiff")
    throw UsageError("a plate is written as .png or .tiff, not as " + inQuotes(arguments.output));
  Source source(arguments.input);
  Destination destination(arguments.output, std::nullopt, {}, source.files(), arguments.overwrite);
  const Colours colours = source.first().colours.working(true);
  source.convertTo(colours);
  Guide none;
  const BuiltPlate plate = buildPlate(std::move(source), none, {.quiet = arguments.quiet});
  writeStill(plate.picture.image(), {.colours = colours}, destination.partial());
  destination.publish();
  if (plate.occupied) warn(kOccupiedPlate);
  if (!arguments.quiet) std::cout << "Wrote the plate to " << arguments.output << ".\n";
}

}  // namespace platematte::cli
