#include "marks/canvas.h"

#include "common/destination.h"
#include "common/errors.h"
#include "common/mat.h"
#include "common/still_file.h"
#include "media/pixels.h"

namespace platematte::cli {
namespace {

/// The frame's levels are squeezed into this many round mid-grey, which a mark leaves unread.
constexpr double kLevels = 112;

std::string forShell(const std::string& word) {
  const bool plain = std::ranges::all_of(word, [](char letter) {
    return g_ascii_isalnum(letter) || std::string_view("./_-:%").find(letter) != std::string::npos;
  });
  return plain ? word : gst::takeString(g_shell_quote(word.c_str()));
}

/// A name that no file has, as an earlier one may have been painted on.
fs::path freeNameFor(const CutArguments& arguments, const Source& input) {
  const std::string stem = input.files().front().stem().string() + "-mark";
  const fs::path folder = fs::path(arguments.output).parent_path();
  std::error_code absent;
  fs::path name = folder / (stem + ".png");
  for (int copy = 2; fs::exists(name, absent); ++copy)
    name = folder / (stem + "-" + std::to_string(copy) + ".png");
  return name;
}

}  // namespace

std::string offerCanvas(const CutArguments& arguments, Source& input) try {
  // Whoever reads a pipe, or a folder of numbered pictures, expects no other file.
  if (arguments.output == kStandardStream || NamePattern::in(arguments.output)) return {};
  Picture frame = toPicture(input.first().frame);
  cv::Mat4b pixels = matOf(frame);
  pixels.convertTo(pixels, -1, kLevels / 255, 128 - kLevels / 2);
  Destination canvas(freeNameFor(arguments, input), std::nullopt, {}, {}, false);
  writeStill(frame.image(), {}, canvas.partial());
  canvas.publish();
  return "paint them white and the rest black in " + inQuotes(canvas.name()) +
         ", and run `platematte cut " + forShell(arguments.input) + " " +
         forShell(arguments.output) + " --overwrite --mark " +
         forShell("0:" + canvas.name().string()) + "`";
} catch (const Failure&) {
  // The cut itself is whole, and the warning has other advice.
  return {};
}

}  // namespace platematte::cli
