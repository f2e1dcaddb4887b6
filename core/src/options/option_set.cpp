#include "platematte/option_set.h"

#include <cmath>
#include <cstring>

#include "image/raster.h"
#include "map/panorama.h"
#include "options/table.h"
#include "options/text.h"

namespace platematte {
namespace {

/// `name` is spelled as the caller did.
[[noreturn]] void refuse(const OptionRow& row, std::string_view name, const std::string& value) {
  throw Error(std::string(name) + " cannot be " + value + "; it is " + describeValues(row));
}

bool takes(const OptionRow& row, double value) {
  return row.get != nullptr && value >= row.low && value <= row.high &&
         (row.type == OptionType::number || value == std::floor(value));
}

void store(OptionValues& values, const OptionRow& row, PictureValue value, int kind) {
  values.pictures[&row] = std::move(value);
  if (row.set != nullptr) row.set(values.options, kind);
}

/// Returns false if the text is neither empty, a choice, a box nor a colour.
bool storePictureText(OptionValues& values, const OptionRow& row, std::string_view text) {
  if (text.empty()) {
    store(values, row, {}, kNoPicture);
  } else if (const std::optional<int> place = parseChoice(row, text)) {
    store(values, row, {nullptr, std::string(text)}, kFirstChoice + *place);
  } else if (row.name == std::string_view(kMark) && parseBox(text)) {
    // A stream tells by the picture's identity that the option has been set again.
    store(values, row,
          {std::make_shared<Picture>(VideoFormat{PixelFormat::rgb, 1, 1}), std::string(text)},
          kPicture);
  } else {
    std::optional<Picture> colour = row.choices.empty() ? std::nullopt : parseColour(text);
    if (!colour) return false;
    store(values, row, {std::make_shared<Picture>(std::move(*colour)), std::string(text)},
          kPicture);
  }
  return true;
}

}  // namespace

OptionSet::OptionSet(const Options& options) : values_(new OptionValues{options, {}}) {
  options.validate();
  if (options.over == Over::blur) setText("over", "blur");
}

OptionSet::OptionSet(const OptionSet& other) : values_(new OptionValues(*other.values_)) {}

OptionSet& OptionSet::operator=(const OptionSet& other) {
  if (this != &other) values_ = std::make_unique<OptionValues>(*other.values_);
  return *this;
}

OptionSet::~OptionSet() = default;

void OptionSet::setText(std::string_view name, std::string_view text) {
  const OptionRow& row = rowNamed(name);
  if (row.type == OptionType::picture) {
    if (storePictureText(*values_, row, text)) return;
  } else if (row.type == OptionType::constants) {
    if (const auto constants = parseConstants(text)) {
      Options{.tuning = *constants}.validate();
      values_->options.tuning = *constants;
      return;
    }
  } else if (const std::optional value = parseValue(row, text); value && takes(row, *value)) {
    row.set(values_->options, *value);
    return;
  }
  refuse(row, name, '"' + std::string(text) + '"');
}

void OptionSet::setNumber(std::string_view name, double value) {
  const OptionRow& row = rowNamed(name);
  if (!takes(row, value)) refuse(row, name, formatNumber(value));
  row.set(values_->options, value);
}

void OptionSet::setPicture(std::string_view name, Picture picture) {
  const OptionRow& row = rowNamed(name);
  if (row.type != OptionType::picture) refuse(row, name, "a picture");
  store(*values_, row, {std::make_shared<Picture>(std::move(picture)), {}}, kPicture);
}

void OptionSet::setPicture(std::string_view name, const Image& image) {
  const Raster from = checkedRaster(image, std::string(name));
  Picture copy(image.format);
  const MutableImage to = copy.mutableImage();
  for (int plane = 0; plane < 4; ++plane) {
    const Size bytes = from.coding.layout.planeBytes(plane, from.size);
    for (int y = 0; y < bytes.height; ++y) {
      std::memcpy(to.planes[plane] + y * to.strides[plane],
                  from.planes[plane] + y * from.strides[plane], bytes.width);
    }
  }
  setPicture(name, std::move(copy));
}

void OptionSet::setPanorama(const Image& image, std::string_view geometry) {
  [[maybe_unused]] const PanoramaGeometry checked(geometry);
  std::string text(geometry);
  setPicture("plate", image);
  values_->pictures[&rowNamed("plate")].geometry = std::move(text);
}

std::string OptionSet::text(std::string_view name) const {
  const OptionRow& row = rowNamed(name);
  if (row.type == OptionType::picture) return values_->pictureOf(row).text;
  if (row.type == OptionType::constants) return formatConstants(values_->options.tuning);
  return formatValue(row, row.get(values_->options));
}

double OptionSet::number(std::string_view name) const {
  const OptionRow& row = rowNamed(name);
  if (row.get == nullptr) refuse(row, name, "read as a number");
  return row.get(values_->options);
}

std::shared_ptr<const Picture> OptionSet::picture(std::string_view name) const {
  return values_->pictureOf(rowNamed(name)).picture;
}

const Options& OptionSet::options() const { return values_->options; }

}  // namespace platematte
