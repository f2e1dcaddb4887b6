#include "plate/panorama.h"

#include <algorithm>
#include <numbers>
#include <opencv2/imgproc.hpp>

#include "common/errors.h"
#include "common/mat.h"
#include "common/progress.h"
#include "plate/camera_path.h"
#include "plate/median.h"

namespace platematte::cli {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
/// The library's map is at the working size, so larger frames are shrunk to this longer side.
constexpr int kLongestSide = 1280;
constexpr std::size_t kMemory = std::size_t{512} << 20U;
constexpr std::size_t kMostSamples = 200;
/// For the choice of samples, a second counts as much as a move of this share of the width.
constexpr double kWidthsInASecond = 0.02;
/// A median of more is no cleaner.
constexpr std::size_t kMostLayers = 25;
constexpr int kTile = 96;
constexpr double kMostPixels = 3e7;
constexpr double kHighestLatitude = 1.4;

struct View {
  Picture picture;
  long frame = 0;
  cv::Matx33d pixels;  // from rays
};

VideoFormat sampleFormat(VideoFormat format) {
  const int factor = (std::max(format.width, format.height) + kLongestSide - 1) / kLongestSide;
  format.width = std::max(format.width / factor, 1);
  format.height = std::max(format.height / factor, 1);
  return format;
}

/// Frames at even steps of the camera's way. Whenever there are too many, every other one goes.
std::vector<View> follow(Source& source, CameraPath& path, const VideoFormat& format,
                         const BuildOptions& options) {
  const std::size_t most = std::min(kMostSamples, kMemory / 4 / format.width / format.height);
  Progress progress("Camera", options.quiet);
  std::vector<View> views;
  double way = 0;
  double stride = 0;
  double lastKept = -1;
  while (const Sample sample = nextOf(source, options)) {
    progress.advance(source.progress());
    Picture picture = toPicture(sample, format);
    const long frame = path.length();
    path.add(matOf(picture));
    way += path.step(frame) + kWidthsInASecond / source.rate();
    if (!path.pose(frame) || way < lastKept + stride) continue;
    lastKept = way;
    views.push_back({std::move(picture), frame});
    if (views.size() < most) continue;
    for (std::size_t i = 1; 2 * i < most; ++i) views[i] = std::move(views[2 * i]);
    views.erase(views.begin() + static_cast<std::ptrdiff_t>((most + 1) / 2), views.end());
    stride = std::max(2 * stride, 2 * way / static_cast<double>(most));
  }
  return views;
}

cv::Point2d anglesOf(const cv::Vec3d& ray, double nearLongitude) {
  return {nearLongitude + std::remainder(std::atan2(ray[0], ray[2]) - nearLongitude, kTurn),
          std::atan2(ray[1], std::hypot(ray[0], ray[2]))};
}

/// How a panorama lies, as the library's PanoramaGeometry has it.
struct Layout {
  double radius = 0;
  cv::Point origin;
  cv::Size size;

  [[nodiscard]] cv::Vec3d rayAt(double x, double y) const {
    const cv::Point2d angles = cv::Point2d(x + 0.5 - origin.x, y + 0.5 - origin.y) / radius;
    return {std::sin(angles.x), std::tan(angles.y), std::cos(angles.x)};
  }
};

Layout layoutOf(const std::vector<View>& views, cv::Size frame) {
  cv::Rect2d all;
  std::vector<double> radii;
  double longitude = 0;
  for (const View& view : views) {
    const cv::Matx33d rays = view.pixels.inv();
    const auto at = [&](double x, double y) {
      return anglesOf(rays * cv::Vec3d(x, y, 1), longitude);
    };
    const cv::Point2d middle = at(frame.width / 2.0, frame.height / 2.0);
    longitude = middle.x;
    radii.push_back(1 / cv::norm(at(frame.width / 2.0, frame.height / 2.0 + 1) - middle));
    for (const double x : {0.0, 0.5, 1.0}) {
      for (const double y : {0.0, 0.5, 1.0})
        all |= cv::Rect2d(at(x * frame.width, y * frame.height), cv::Size2d(1e-6, 1e-6));
    }
  }
  all &= cv::Rect2d(all.x, -kHighestLatitude, kTurn, 2 * kHighestLatitude);
  std::ranges::sort(radii);
  double radius = std::min({radii[radii.size() / 2], std::sqrt(kMostPixels / all.area()),
                            (kMaxSide - 64) / std::max(all.width, all.height)});
  // With these multiples the library can shrink it by whole blocks.
  constexpr int kUnit = 12;
  const auto rounded = [&](double angle) { return kUnit * cvCeil(angle * radius / kUnit); };
  const bool closed = all.width > kTurn - 2.0 * kUnit / radius;
  const int width = closed ? rounded(kTurn) : rounded(all.width) + kUnit;
  if (closed) radius = width / kTurn;
  return {radius, {rounded(-all.x), rounded(-all.y)}, {width, rounded(all.height) + kUnit}};
}

/// Where a view has each pixel of a tile. It is far outside for what is behind the camera.
cv::Mat2f placesIn(const View& view, const cv::Mat3f& rays) {
  cv::Mat3f projected;
  cv::transform(rays, projected, view.pixels);
  cv::Mat2f places(rays.size());
  std::transform(projected.begin(), projected.end(), places.begin(), [](const cv::Vec3f& to) {
    return to[2] > 0 ? cv::Vec2f(to[0] / to[2], to[1] / to[2]) : cv::Vec2f(-1e4F, -1e4F);
  });
  return places;
}

void drawTile(std::vector<View>& views, const Layout& layout, const cv::Rect& tile,
              const cv::Mat4b& panorama) {
  const auto raysAt = [&](cv::Size count, double step) {
    cv::Mat3f rays(count);
    for (int y = 0; y < count.height; ++y) {
      for (int x = 0; x < count.width; ++x)
        rays(y, x) = layout.rayAt(tile.x + x * step, tile.y + y * step);
    }
    return rays;
  };
  const cv::Size frame = matOf(views[0].picture).size();
  const auto insideOf = [&](const cv::Mat2f& places) {
    cv::Mat1b inside;
    cv::inRange(places, cv::Scalar(-0.5, -0.5), cv::Scalar(frame.width - 0.5, frame.height - 0.5),
                inside);
    return inside;
  };
  const cv::Mat3f probes = raysAt({5, 5}, kTile / 4.0);
  std::vector<View*> seeing;
  for (View& view : views) {
    if (cv::countNonZero(insideOf(placesIn(view, probes))) > 0) seeing.push_back(&view);
  }
  if (seeing.empty()) return;
  const cv::Mat3f rays = raysAt(tile.size(), 1);
  const std::size_t count = std::min(seeing.size(), kMostLayers);
  std::vector<cv::Mat> layers(count);
  std::vector<cv::Mat> shown(count);
  for (std::size_t i = 0; i < count; ++i) {
    View& view = *seeing[i * (seeing.size() - 1) / std::max<std::size_t>(count - 1, 1)];
    const cv::Mat2f places = placesIn(view, rays);
    cv::remap(matOf(view.picture), layers[i], places, {}, cv::INTER_CUBIC, cv::BORDER_REPLICATE);
    layers[i] |= cv::Scalar(0, 0, 0, 255);
    shown[i] = insideOf(places);
  }
  medianOf(layers, shown, panorama(tile));
}

std::string geometryOf(const Layout& layout, const cv::Matx33d& view) {
  std::string text = "version=1";
  const auto add = [&](const std::string& name, double value) {
    std::array<char, G_ASCII_DTOSTR_BUF_SIZE> digits{};
    text += "," + name + "=" + g_ascii_formatd(digits.data(), digits.size(), "%.9g", value);
  };
  add("radius", layout.radius);
  add("x", layout.origin.x);
  add("y", layout.origin.y);
  for (int i = 0; i < 9; ++i) add("view" + std::to_string(i), view.val[i]);
  return text;
}

}  // namespace

std::optional<BuiltPlate> buildPanorama(Source source, const BuildOptions& options) {
  const VideoFormat format = sampleFormat(rgbaLike(source.first().frame));
  CameraPath path(format);
  std::vector<View> views = follow(source, path, format, options);
  if (!path.moves()) return std::nullopt;

  const double focus = path.focalLength();
  const cv::Matx33d toRays = cv::Matx33d::diag({1 / focus, 1 / focus, 1});
  const double down = format.width * format.pixelAspect;
  const cv::Matx33d toPixels(format.width, 0, (format.width - 1) / 2.0,  //
                             0, down, (format.height - 1) / 2.0, 0, 0, 1);
  for (View& view : views) view.pixels = toPixels * (toRays * path.pose(view.frame).value()).inv();
  const Layout layout = layoutOf(views, {format.width, format.height});
  Picture panorama({PixelFormat::rgba, layout.size.width, layout.size.height});
  for (int y = 0; y < layout.size.height; y += kTile) {
    for (int x = 0; x < layout.size.width; x += kTile) {
      throwIfStopped();
      drawTile(views, layout, cv::Rect(x, y, kTile, kTile) & cv::Rect({}, layout.size),
               matOf(panorama));
    }
  }
  long start = std::min(options.firstFrame, path.length() - 1);
  while (start > 0 && !path.pose(start)) --start;
  const cv::Matx33d view = toRays * path.pose(start).value_or(cv::Matx33d::eye());
  return BuiltPlate{.picture = std::move(panorama),
                    .geometry = geometryOf(layout, view),
                    .parallax = path.parallax()};
}

}  // namespace platematte::cli
