// The picture kernels against their definitions.
#include "image/blobs.h"
#include "image/filters.h"
#include "image/region.h"
#include "image/resample.h"
#include "image/still.h"
#include "support/planes.h"

namespace platematte::test {
namespace {

class Pictures : public OnEveryTarget {};
INSTANTIATE_TEST_SUITE_P(Kernels, Pictures, OnEveryTarget::targets(), OnEveryTarget::name);

template <class Join>
double fold(const Plane& plane, const Rect& rect, double start, const Join& join) {
  for (int y = rect.top; y < rect.bottom; ++y) {
    for (int x = rect.left; x < rect.right; ++x) start = join(start, clampedAt(plane, x, y));
  }
  return start;
}

double meanOf(const Plane& plane, const Rect& rect) {
  return fold(plane, rect, 0, std::plus<>()) / rect.size().area();
}
double mostOf(const Plane& plane, const Rect& rect) {
  return fold(plane, rect, -1e9, [](double a, double b) { return std::max(a, b); });
}
Rect pixel(int x, int y) { return Rect::of({1, 1}, {x, y}); }

TEST_P(Pictures, SquareFilters) {
  for (const Size size : {Size{1, 1}, Size{21, 19}, Size{48, 5}}) {
    const Plane plane = randomPlane(size, 1);
    for (const int radius : {0, 1, 2, 7}) {
      EXPECT_TRUE(matches(
          boxMean(plane, radius),
          [&](int x, int y) { return meanOf(plane, pixel(x, y).grown(radius)); }, 1e-5));
      EXPECT_TRUE(matches(
          dilate(plane, radius),
          [&](int x, int y) { return mostOf(plane, pixel(x, y).grown(radius)); }, 0));
      const auto least = [&](int x, int y) {
        return fold(plane, pixel(x, y).grown(radius), 1,
                    [](double a, double b) { return std::min(a, b); });
      };
      EXPECT_TRUE(matches(erode(plane, radius), least, 0));
    }
    const auto binomial = [&](int x, int y) {
      const auto block = [&](int left, int top) {
        return meanOf(plane, Rect::of({2, 2}, {left, top}));
      };
      return (block(x - 1, y - 1) + block(x, y - 1) + block(x - 1, y) + block(x, y)) / 4;
    };
    EXPECT_TRUE(matches(soften(plane), binomial, 1e-5));
  }
}

TEST_P(Pictures, Pooling) {
  const Plane plane = randomPlane({88, 24}, 2);
  for (const int block : {2, 4, 8}) {
    EXPECT_TRUE(matches(
        poolMean(plane, block),
        [&](int x, int y) { return meanOf(plane, pixel(x, y).times(block)); }, 1e-5));
    EXPECT_TRUE(matches(
        poolMaximum(plane, block),
        [&](int x, int y) { return mostOf(plane, pixel(x, y).times(block)); }, 0));
  }
}

TEST_P(Pictures, EnlargingIsBilinear) {
  const Plane plane = randomPlane({23, 30}, 3);
  const Rect rect{-5, -3, 76, 95};
  for (const int factor : {1, 2, 3, 8}) {
    const auto bilinear = [&](int x, int y) {
      const double across = (rect.left + x + 0.5) / factor - 0.5;
      const double down = (rect.top + y + 0.5) / factor - 0.5;
      const int left = static_cast<int>(std::floor(across));
      const int top = static_cast<int>(std::floor(down));
      const auto row = [&](int at) {
        return std::lerp(clampedAt(plane, left, at), clampedAt(plane, left + 1, at), across - left);
      };
      return std::lerp(row(top), row(top + 1), down - top);
    };
    EXPECT_TRUE(matches(enlarge(plane, factor, rect), bilinear, 1e-4));
  }
}

TEST_P(Pictures, WarpingFollowsASmoothPicture) {
  const auto wave = [](Position at) { return std::sin(at.x / 5) * std::cos(at.y / 7); };
  Plane plane(pool(), {96, 48});
  for (int i = 0; i < plane.size().area(); ++i)
    plane(i % 96, i / 96) = static_cast<float>(wave({i % 96 + 0.5, (i - i % 96) / 96.0 + 0.5}));
  plane.extendMargins();
  const Affine map{1.02, 0.03, -7.3, -0.03, 0.98, 2.6};
  for (const Plane& warped : {warp(plane, map), resample(plane, map, plane.size())}) {
    const Rect inner = map.covered(plane.size(), plane.size()).grown(-2);
    EXPECT_TRUE(matches(
        warped.crop(inner),
        [&](int x, int y) { return wave(map(inner.left + x + 0.5, inner.top + y + 0.5)); }, 0.005));
    EXPECT_TRUE(matches(
        warped, [](int, int) { return 0; }, 1.1))
        << "outside, the edge repeats";
  }
}

TEST_P(Pictures, SpreadingFillsGapsFromTheNearestData) {
  Planes<2> sums{constantPlane({96, 16}, 0), constantPlane({96, 16}, 0)};
  sums[0](5, 8) = 10;
  sums[0](90, 8) = 20;
  sums[1](5, 8) = sums[1](90, 8) = 1;
  spread(sums, 0.2F);
  EXPECT_NEAR(sums[0](15, 2) / sums[1](15, 2), 10, 0.2);
  EXPECT_NEAR(sums[0](80, 14) / sums[1](80, 14), 20, 0.2);
}

/// Random codes, in a picture whose planes are exactly as long as they must be.
Picture randomPicture(const VideoFormat& format) {
  Picture picture(format);
  const Canvas canvas = checkedRaster(picture.mutableImage(), "test");
  const Layout& layout = canvas.coding.layout;
  std::mt19937 random(4);
  for (int plane = 0; plane < 4; ++plane) {
    for (int i = 0; i < layout.planeBytes(plane, canvas.size).area(); ++i) {
      canvas.planes[plane][i] = random() % (layout.depth == 10 && i % 2 == 1 ? 4 : 256);
    }
  }
  return picture;
}

int codeAt(const Raster& raster, int c, int x, int y) {
  const Layout& layout = raster.coding.layout;
  const std::uint8_t* at =
      raster.at(layout.colour[c], x / layout.block(c).width, y / layout.block(c).height);
  return layout.sampleBytes() == 2 ? at[0] + 256 * at[1] : at[0];
}

TEST_P(Pictures, EveryFormatIsReadAndShrunk) {
  for (int number = 0; number <= static_cast<int>(PixelFormat::a444_10); ++number) {
    SCOPED_TRACE(number);
    const Picture picture = randomPicture({static_cast<PixelFormat>(number), 73, 25});
    const Raster raster = checkedRaster(picture.image(), "test");
    const Colour whole = readColour(raster, raster.rect(), Chroma::exact, pool());
    for (int c = 0; c < 3; ++c) {
      const auto decoded = [&](int x, int y) {
        double value = raster.coding.decode[c][3];
        for (int k = 0; k < raster.coding.layout.components(); ++k)
          value += double{raster.coding.decode[c][k]} * codeAt(raster, k, x, y);
        return value;
      };
      EXPECT_TRUE(matches(whole[c], decoded, 1e-3));
      for (const int factor : {1, 2, 3, 4, 6}) {
        const Colour small = shrink(raster, factor, {80, 32}, pool());
        EXPECT_TRUE(matches(
            small[c].crop({0, 0, 72 / factor, 24 / factor}),
            [&](int x, int y) { return meanOf(whole[c], pixel(x, y).times(factor)); }, 2e-3));
      }
    }
  }
}

TEST_P(Pictures, WritingWhatWasReadChangesNoCode) {
  for (const PixelFormat pixels :
       {PixelFormat::bgra, PixelFormat::rgba, PixelFormat::argb, PixelFormat::ayuv,
        PixelFormat::a420, PixelFormat::a444_10, PixelFormat::rgba64}) {
    const VideoFormat format{pixels, 37, 9};
    const Picture picture = randomPicture(format);
    const Raster raster = checkedRaster(picture.image(), "test");
    Picture copy(format);
    const Canvas canvas = checkedRaster(copy.mutableImage(), "copy");
    const Rect even{0, 0, 38, 10};
    writePixels(canvas, raster.rect(), readColour(raster, even, Chroma::exact, pool()),
                readAlpha(raster, even, pool()));
    for (int plane = 0; plane < 4; ++plane) {
      const int bytes = raster.coding.layout.planeBytes(plane, raster.size).area();
      EXPECT_TRUE(
          std::equal(raster.planes[plane], raster.planes[plane] + bytes, canvas.planes[plane]))
          << static_cast<int>(pixels);
    }
  }
}

TEST_P(Pictures, CopyingBytesGivesWhatConvertingWould) {
  const Rect part{16, 2, 101, 9};
  for (int number = 0; number <= static_cast<int>(PixelFormat::a444_10); ++number) {
    const Picture picture = randomPicture({static_cast<PixelFormat>(number), 101, 9});
    const Raster raster = checkedRaster(picture.image(), "test");
    const Colour colour = readColour(raster, part.cells(2).times(2), Chroma::exact, pool());
    for (const PixelFormat pixels : {PixelFormat::bgra, PixelFormat::argb, PixelFormat::ayuv,
                                     PixelFormat::a420, PixelFormat::rgba64}) {
      SCOPED_TRACE(testing::Message() << number << " to " << static_cast<int>(pixels));
      const auto written = [&](const auto& write) {
        Picture output = randomPicture({pixels, 101, 9});
        const Canvas canvas = checkedRaster(output.mutableImage(), "output");
        write(canvas);
        std::vector<std::uint8_t> bytes;
        for (int plane = 0; plane < 4; ++plane) {
          std::copy_n(canvas.planes[plane],
                      canvas.coding.layout.planeBytes(plane, canvas.size).area(),
                      std::back_inserter(bytes));
        }
        return bytes;
      };
      const auto converted = written(
          [&](const Canvas& canvas) { writePixels(canvas, part, colour, colour[0].filled(1)); });
      EXPECT_EQ(converted,
                written([&](const Canvas& to) { copyPixels(raster, to, part, true, pool()); }));
      const Plane zero = colour[0].filled(0);
      const Colour grey{zero.filled(kFlatLuma), zero.copy(), zero.copy()};
      EXPECT_EQ(written([&](const Canvas& canvas) { writePixels(canvas, part, grey, zero); }),
                written([&](const Canvas& canvas) { writeClear(canvas, part); }));
    }
  }
}

TEST_P(Pictures, OnlyOpaquePixelsGetTheirChromaBack) {
  for (const auto& [from, to] : {std::pair{PixelFormat::i420, PixelFormat::a420},
                                 {PixelFormat::nv12, PixelFormat::a420},
                                 {PixelFormat::yuy2, PixelFormat::ayuv}}) {
    const Picture picture = randomPicture({from, 102, 4});
    const Raster raster = checkedRaster(picture.image(), "test");
    Picture output({to, 102, 4});
    const Canvas canvas = checkedRaster(output.mutableImage(), "output");
    writeClear(canvas, raster.rect());
    Plane alpha = constantPlane(raster.size, 1);
    for (int x = 0; x < 102; x += 6) alpha.fill({x, 0, x + 2, 2}, 0.99F);
    writeAlpha(canvas, raster.rect(), alpha);
    copyOpaqueChroma(raster, canvas, raster.rect());
    for (int i = 0; i < 102 * 4; ++i) {
      const Point at{i % 102, i / 102};
      ASSERT_EQ(codeAt(canvas.view(), 2, at.x, at.y),
                alpha(at.x, at.y) < 1 ? 128 : codeAt(raster, 2, at.x, at.y));
    }
  }
}

TEST(Coding, GivesTheStandardsCodesForRed) {
  const auto red = [](const VideoFormat& format) {
    std::array<long, 3> codes{};
    const ColourMap encode = codingOf(format).encode;
    for (int c = 0; c < 3; ++c) {
      codes[c] = std::lround(255 * (encode[c][0] * kFromRgb[0][0] + encode[c][1] * kFromRgb[1][0] +
                                    encode[c][2] * kFromRgb[2][0]) +
                             encode[c][3]);
    }
    return codes;
  };
  EXPECT_EQ(red({PixelFormat::i420, 2, 2, Matrix::bt601}), (std::array<long, 3>{81, 90, 240}));
  EXPECT_EQ(red({PixelFormat::i420, 2, 2, Matrix::bt709}), (std::array<long, 3>{63, 102, 240}));
  EXPECT_EQ(red({PixelFormat::y444_10, 2, 2, Matrix::bt709}), (std::array<long, 3>{250, 409, 960}));
  EXPECT_EQ(red({PixelFormat::y444, 2, 2, Matrix::bt601, Range::full})[0], 76);
}

TEST(Blobs, JoinAcrossCornersAndRoundBends) {
  Plane plane = constantPlane({16, 8}, 0);
  plane.fill({0, 0, 1, 4}, 1);
  plane.fill({4, 0, 5, 4}, 1);
  plane.fill({1, 4, 4, 5}, 1);
  plane.fill({8, 2, 10, 4}, 1);
  const std::vector<Blob> blobs = findBlobs(plane, 0.5F, plane.rect());
  ASSERT_EQ(blobs.size(), 2U);
  EXPECT_EQ(blobs[0].area, 11);
  EXPECT_EQ(blobs[0].box, (Rect{0, 0, 5, 5}));
  EXPECT_EQ(blobs[1].area, 4);
}

TEST(Region, HoldsTheTilesWithinReach) {
  Plane plane = constantPlane({64, 64}, 0);
  plane(30, 22) = 1;
  EXPECT_EQ(Region::around(plane, 0.5F, 0).bounds(), (Rect{16, 16, 32, 32}));
  EXPECT_EQ(Region::around(plane, 0.5F, 4).bounds(), (Rect{16, 16, 48, 32}));
}

TEST(CentreCrop, TakesTheMiddleOfAnotherShape) {
  const Affine map = centreCrop({160, 90}, 1, {400, 300});
  EXPECT_DOUBLE_EQ(map(0, 0).y, 37.5);
  EXPECT_DOUBLE_EQ(map(160, 90).x, 400);
  EXPECT_NEAR(centreCrop({1440, 1080}, 4.0 / 3, {1920, 1080})(1440, 0).x, 1920, 1e-9);
  EXPECT_EQ(centreCrop({1440, 1080}, 4.0 / 3, {1440, 1080}), Affine{});
}

}  // namespace
}  // namespace platematte::test
