#include "frame_keyer.h"

#include <utility>

#include "option_files.h"

namespace platematte::plugin {
namespace {

Owned<platematte_picture> wrap(const Pixels& pixels) {
  const PixelsFormat& format = pixels.format;
  auto picture =
      make<platematte_picture>(platematte_picture_wrap, format.name.c_str(), format.width,
                               format.height, pixels.planes.data(), pixels.strides.data());
  check(platematte_picture_set_colours(picture.get(), format.matrix.c_str(), format.range.c_str()));
  return picture;
}

}  // namespace

FrameKeyer::FrameKeyer()
    : options_(make<platematte_options>(platematte_options_new)),
      summary_(make<platematte_summary>(platematte_summary_new)) {
  reset("window");
}

void FrameKeyer::reset(const std::string& name) {
  const auto defaults = make<platematte_options>(platematte_options_new);
  const char* text = "1";
  // A window is of no use where no frame can wait. An unknown name has nothing to reset.
  if (name == "window" || platematte_options_get(defaults.get(), name.c_str(), &text) >= 0)
    check(platematte_options_set(options_.get(), name.c_str(), text));
}

void FrameKeyer::set(const std::string& name, const std::string& text) {
  OptionSet read;
  const std::string geometry = setTextOrFile(read, name, text);
  const std::shared_ptr<const Picture> file = read.picture(name);
  if (!file || !read.text(name).empty()) {
    check(platematte_options_set(options_.get(), name.c_str(), text.c_str()));
    return;
  }
  const Image image = file->image();
  const Pixels pixels{{"rgba", image.format.width, image.format.height},
                      {const_cast<std::uint8_t*>(image.planes[0])},
                      image.strides};
  const Owned<platematte_picture> picture = wrap(pixels);
  check(geometry.empty()
            ? platematte_options_set_picture(options_.get(), name.c_str(), picture.get())
            : platematte_options_set_panorama(options_.get(), picture.get(), geometry.c_str()));
}

void FrameKeyer::configure(const OptionTexts& texts) {
  std::erase_if(given_, [&](const auto& entry) {
    if (texts.contains(entry.first)) return false;
    reset(entry.first);
    return true;
  });
  for (const auto& [name, text] : texts) {
    std::error_code noFile;
    const auto written = std::filesystem::last_write_time(text, noFile);
    const auto [place, added] = given_.try_emplace(name);
    Given& given = place->second;
    if (!added && given.text == text && given.written == written) continue;
    given = {text, written, {}};
    try {
      set(name, text);
    } catch (const std::exception& error) {
      given.refusal = error.what();
      reset(name);
    }
  }
}

std::string FrameKeyer::refusal() const {
  for (const auto& [name, given] : given_) {
    if (!given.refusal.empty()) return given.refusal;
  }
  return {};
}

const platematte_summary* FrameKeyer::matte(const Pixels& input, const Pixels& output,
                                            double seconds) try {
  const Owned<platematte_picture> from = wrap(input);
  const Owned<platematte_picture> to = wrap(output);
  const std::array formats{input.format, output.format};
  if (!stream_ || formats != formats_ ||
      check(platematte_stream_configure(stream_.get(), options_.get())) != PLATEMATTE_OK) {
    restart();
    stream_ = make<platematte_stream>(platematte_stream_new, options_.get(), from.get(), to.get());
    formats_ = formats;
  }
  platematte_stream* stream = stream_.get();
  if (std::exchange(capturing_, false)) check(platematte_stream_capture_plate(stream));
  check(platematte_stream_feed(stream, from.get(), to.get(), seconds));
  if (platematte_stream_delay(stream) > 0) check(platematte_stream_drain(stream));
  check(platematte_stream_fetch(stream, 1, summary_.get()));
  return summary_.get();
} catch (...) {
  // The stream may still hold the host's pixels.
  restart();
  throw;
}

void FrameKeyer::savePlate(const std::string& path) const {
  const auto plate = make<platematte_picture>(platematte_stream_get_plate, stream_.get());
  const platematte_picture* own = plate.get();
  writePng({{PixelFormat::rgba64, platematte_picture_width(own), platematte_picture_height(own)},
            {platematte_picture_plane(own, 0)},
            {platematte_picture_stride(own, 0)}},
           path);
}

}  // namespace platematte::plugin
