#include <gmock/gmock.h>

#include "support/harness.h"

namespace platematte::test {
namespace {

void expectCutOut(Harness& harness, const Drawing& subject, const Drawing& backdrop,
                  bool coloured = true) {
  const Drawing picture = subject.over(backdrop);
  ASSERT_EQ(harness.push(picture), GST_FLOW_OK);
  const Shot shot = harness.pullShot();
  EXPECT_GT(shot.iou(subject), coloured ? 0.94 : 0.7);
  const int x = picture.width() / 2;
  const int y = picture.height() / 2;
  for (int c = 0; coloured && c < 3; ++c)
    EXPECT_NEAR(byteAt(shot.output, x, y, c), picture.at(x, y).colour[c], 6);
}

TEST(Formats, EachInputGivesTheOutputThatLosesLeast) {
  const std::map<std::string, std::string> outputs{{"I420", "A420"},
                                                   {"YV12", "A420"},
                                                   {"NV12", "A420"},
                                                   {"YUY2", "AYUV"},
                                                   {"UYVY", "AYUV"},
                                                   {"Y42B", "AYUV"},
                                                   {"Y444", "AYUV"},
                                                   {"GRAY8", "RGBA"},
                                                   {"RGB", "RGBA"},
                                                   {"BGR", "BGRA"},
                                                   {"RGBx", "RGBA"},
                                                   {"BGRx", "BGRA"},
                                                   {"xRGB", "ARGB"},
                                                   {"xBGR", "BGRA"},
                                                   {"RGBA", "RGBA"},
                                                   {"BGRA", "BGRA"},
                                                   {"ARGB", "ARGB"},
                                                   {"ABGR", "BGRA"},
                                                   {"I420_10LE", "A444_10LE"},
                                                   {"I422_10LE", "A444_10LE"},
                                                   {"Y444_10LE", "A444_10LE"},
                                                   {"P010_10LE", "A444_10LE"}};
  const Drawing backdrop = scene::room(251, 163);
  for (const auto& [input, output] : outputs) {
    SCOPED_TRACE(input);
    Harness harness({{"window", "1"}}, capsOf(input, 251, 163));
    harness.set("plate", harness.folder.save(backdrop));
    expectCutOut(harness, scene::person(251, 163), backdrop, input != "GRAY8");
    EXPECT_EQ(harness.outputField("format"), output);
  }
}

TEST(Formats, EachOutputIsGivenOnRequest) {
  for (const std::string input : {"BGRx", "I420"}) {
    for (const std::string output : {"BGRA", "RGBA", "ARGB", "AYUV", "A420", "A444_10LE"}) {
      SCOPED_TRACE(testing::Message() << input << " to " << output);
      Harness harness({{"window", "1"}}, capsOf(input), "video/x-raw,format=" + output);
      expectCutOut(harness, person(), room());
      EXPECT_EQ(harness.outputField("format"), output);
    }
  }
}

TEST(Formats, RangeAndMatrixFollowTheCapsForThePlateToo) {
  for (const std::string colorimetry : {"bt601", "bt709", "bt2020", "1:4:5:1"}) {
    const std::string caps =
        capsOf("Y444", kWidth, kHeight, "framerate=25/1,colorimetry=" + colorimetry);
    Harness asRgb({{"window", "1"}}, caps, "video/x-raw,format=RGBA");
    expectCutOut(asRgb, person(), room());
    Harness asYuv({{"window", "1"}}, caps);
    expectCutOut(asYuv, person(), room());
    EXPECT_EQ(asYuv.outputField("colorimetry"), colorimetry);
    GstStructure* stats = nullptr;
    g_object_get(asYuv.element(), "stats", &stats, nullptr);
    double gain = 0;
    gst_structure_get_double(Handle<GstStructure>(stats).get(), "gain", &gain);
    EXPECT_NEAR(gain, 1, 0.012) << colorimetry;
  }
}

TEST(Formats, PaddedStridesAreHonoured) {
  constexpr gint kStride = 4 * kWidth + 52;
  std::array<gsize, GST_VIDEO_MAX_PLANES> offsets{24};
  std::array<gint, GST_VIDEO_MAX_PLANES> strides{kStride};
  Harness harness(Properties{{"window", "1"}});
  Handle<GstBuffer> buffer(
      gst_buffer_new_allocate(nullptr, offsets[0] + gsize{kStride} * kHeight, nullptr));
  const Picture picture = person().over(room()).photograph();
  for (gsize y = 0; y < kHeight; ++y)
    gst_buffer_fill(buffer.get(), offsets[0] + y * kStride,
                    picture.image().planes[0] + y * 4 * kWidth, gsize{4} * kWidth);
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_RGBA,
                                 kWidth, kHeight, 1, offsets.data(), strides.data());
  ASSERT_EQ(harness.push(std::move(buffer)), GST_FLOW_OK);
  EXPECT_GT(harness.pullShot().iou(person()), 0.95);
}

TEST(Formats, AShortBufferIsAnError) {
  for (const bool withMeta : {false, true}) {
    Harness harness;
    Handle<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, 1000, nullptr));
    if (withMeta)
      gst_buffer_add_video_meta(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_RGBA,
                                kWidth, kHeight);
    EXPECT_EQ(harness.push(std::move(buffer)), GST_FLOW_ERROR);
    EXPECT_THAT(harness.complaint(), testing::HasSubstr("too short"));
  }
}

TEST(Formats, NewCapsInMidStreamLoseNoFrameAndKeepALearnedPlate) {
  for (const bool given : {true, false}) {
    Harness harness;
    if (!given) g_object_set(harness.element(), "plate", nullptr, nullptr);
    for (int frame = 0; frame < 3; ++frame) ASSERT_EQ(harness.push(room()), GST_FLOW_OK);
    harness.setCaps(capsOf("I420", 2 * kWidth, 2 * kHeight));
    ASSERT_EQ(harness.waiting(), 3U);
    for (int frame = 0; frame < 3; ++frame)
      EXPECT_EQ(gst_buffer_get_size(harness.pull().get()), 4U * kWidth * kHeight);

    harness.set("window", "1");
    const Drawing larger = room().warped(2 * kWidth, 2 * kHeight, [](scene::Spot at) {
      return scene::Spot{at.x / 2, at.y / 2};
    });
    expectCutOut(harness, scene::person(2 * kWidth, 2 * kHeight), larger);
  }
}

}  // namespace
}  // namespace platematte::test
