// The guide, `over` and the message for each frame.
#include <gmock/gmock.h>

#include "support/harness.h"

namespace platematte::test {
namespace {

using testing::HasSubstr;

/// Levels. GStreamer's own conversion from 8-bit YUV is this rough.
constexpr float kRounding = 7;

/// Pushes someone in the room, and expects them opaque, with `colour` in the picture's corner.
void expectOver(Harness& harness, const Rgb& colour, float tolerance = kRounding) {
  const Drawing picture = person().over(room());
  ASSERT_EQ(harness.push(picture), GST_FLOW_OK);
  const Shot shot = harness.pullShot();
  EXPECT_EQ(shot.cover(), 1);
  for (int c = 0; c < 3; ++c) {
    EXPECT_NEAR(byteAt(shot.output, kWidth - 3, kHeight - 3, c), colour[c], tolerance);
    EXPECT_NEAR(byteAt(shot.output, 120, 80, c), picture.at(120, 80).colour[c], 6);
  }
}

TEST(Over, EachInputGivesTheOpaqueOutputThatLosesLeast) {
  const std::map<std::string, std::string> outputs{
      {"I420", "I420"}, {"NV12", "I420"},           {"YUY2", "Y444"},          {"RGB", "RGBx"},
      {"BGRA", "BGRx"}, {"P010_10LE", "I420_10LE"}, {"I422_10LE", "Y444_10LE"}};
  for (const auto& [input, output] : outputs) {
    SCOPED_TRACE(input);
    Harness harness({{"window", "1"}, {"over", "#20c060"}}, capsOf(input, 239, 159));
    ASSERT_EQ(harness.push(scene::room(239, 159)), GST_FLOW_OK);
    EXPECT_NEAR(byteAt(harness.pullShot().output, 238, 158, 1), 0xc0, kRounding);
    harness.setCaps(capsOf(input));
    harness.set("plate", harness.folder.save(room()));
    expectOver(harness, {0x20, 0xc0, 0x60});
    EXPECT_EQ(harness.outputField("format"), output);
  }
}

TEST(Over, ChangesWhilePlayingAndGivesAlphaBackWhenUnset) {
  Harness harness({{"window", "1"}, {"over", "blue"}}, capsOf("I420"));
  expectOver(harness, {0, 0, 255});
  harness.set("over",
              harness.folder.save(Drawing(50, 50).fill({0, 0, 50, 50}, {9, 99, 9}), "a.png"));
  expectOver(harness, {9, 99, 9});
  harness.set("over", "blur");
  expectOver(harness, room().blurred(4, 4).at(kWidth - 3, kHeight - 3).colour, 12);
  g_object_set(harness.element(), "over", nullptr, nullptr);
  ASSERT_EQ(harness.push(person().over(room())), GST_FLOW_OK);
  EXPECT_GT(harness.pullShot().iou(person()), 0.94);
  EXPECT_EQ(harness.outputField("format"), "A420");
}

TEST(Over, AlphaIsGivenOnRequestAndOnlyOverMayDropIt) {
  Harness asked({{"window", "1"}, {"over", "white"}}, capsOf("I420"), "video/x-raw,format=A420");
  expectOver(asked, {255, 255, 255});
  Harness plain({}, capsOf("I420"));
  GstPad* source = GST_PAD_PEER(plain.get()->sinkpad);
  const Handle<GstCaps> opaque(gst_caps_from_string("video/x-raw,format=I420"));
  EXPECT_TRUE(gst_caps_is_empty(Handle<GstCaps>(gst_pad_query_caps(source, opaque.get())).get()));
}

TEST(Over, WhatIsNoFileNoColourAndNotBlurIsAnError) {
  Harness harness(Properties{{"over", "blurr"}});
  EXPECT_EQ(harness.push(room()), GST_FLOW_ERROR);
  EXPECT_THAT(harness.complaint(), HasSubstr("over is \"blurr\", which is no file"));
}

TEST(InputAlpha, GuidesFromTheFrameAfterItIsSet) {
  for (const std::string format : {"A420", "AYUV", "A444_10LE", "ABGR"}) {
    // Drawn pictures are opaque, which as a guide forces all to be subject.
    Harness harness({{"window", "1"}}, capsOf(format));
    ASSERT_EQ(harness.push(room()), GST_FLOW_OK);
    EXPECT_EQ(harness.pullShot().cover(), 0) << format;
    harness.set("input-alpha", "guide");
    ASSERT_EQ(harness.push(room()), GST_FLOW_OK);
    EXPECT_EQ(harness.pullShot().cover(), 1) << format;
  }
}

TEST(InputAlpha, AGuideWithoutAlphaIsAnError) {
  Harness harness({{"input-alpha", "guide"}}, capsOf("I420"));
  EXPECT_EQ(harness.push(room()), GST_FLOW_ERROR);
  EXPECT_THAT(harness.complaint(), HasSubstr("the input is I420, which has no alpha"));
}

TEST(FrameMessages, ComeForEachFrameOnlyWhenAskedFor) {
  Harness harness(Properties{{"window", "1"}});
  for (int frame = 0; frame < 4; ++frame) {
    if (frame == 2) harness.set("frame-messages", "true");
    ASSERT_EQ(harness.push(person().over(room())), GST_FLOW_OK);
    ASSERT_TRUE(harness.pull());
  }
  std::vector<guint64> times;
  while (const Handle<GstMessage> message = harness.message(GST_MESSAGE_ELEMENT)) {
    if (gst_message_has_name(message.get(), "platematte-frame") == FALSE) continue;
    const GstStructure* fields = gst_message_get_structure(message.get());
    double cover = 0;
    ASSERT_TRUE(gst_structure_get(fields, "timestamp", G_TYPE_UINT64, &times.emplace_back(),
                                  "cover", G_TYPE_DOUBLE, &cover, nullptr));
    EXPECT_NEAR(cover, 0.12, 0.03);
    EXPECT_STREQ(gst_structure_get_string(fields, "state"), "fits");
  }
  EXPECT_THAT(times, testing::ElementsAre(80 * GST_MSECOND, 120 * GST_MSECOND));
}

}  // namespace
}  // namespace platematte::test
