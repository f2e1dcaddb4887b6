#include "watch/device_mode.h"

#include <gmock/gmock.h>

#include "common/errors.h"

namespace platematte::cli {
namespace {

/// A usual USB webcam, as GStreamer 1.26 lists it.
constexpr const char* kWebcam =
    "video/x-raw(memory:DMABuf),format=DMA_DRM,width=1920,height=1080,framerate=30/1;"
    "video/x-raw,format=YUY2,width=1920,height=1080,framerate=5/1;"
    "video/x-raw,format=YUY2,width=640,height=480,framerate={30/1,15/1};"
    "image/jpeg,width=3840,height=2160,framerate=30/1;"
    "image/jpeg,width=1920,height=1080,framerate={60/1,30000/1001};"
    "image/jpeg,width=640,height=480,framerate=30/1";

std::string chosen(const char* offered, const DeviceMode& wanted) {
  gst_init(nullptr, nullptr);
  const gst::Handle<GstCaps> caps(gst_caps_from_string(offered));
  return gst::takeString(gst_caps_to_string(chooseMode(caps.get(), wanted).get()));
}

TEST(DeviceMode, IsFastAndThenLargeWithinReason) {
  EXPECT_EQ(chosen(kWebcam, {}),
            "image/jpeg, width=(int)1920, height=(int)1080, framerate=(fraction)30000/1001");
  EXPECT_EQ(chosen("video/x-raw,width=[32,4056],height=[32,3040],framerate=[1/1,90/1]", {}),
            "video/x-raw, width=(int)1920, height=(int)1080, framerate=(fraction)30/1");
}

TEST(DeviceMode, IsTheOneAskedForAndRawIfThatIsAsGood) {
  EXPECT_THAT(chosen(kWebcam, {640, 480}), testing::MatchesRegex("video/x-raw, .*640.*30/1"));
  EXPECT_THAT(chosen(kWebcam, {0, 0, 15}), testing::MatchesRegex("video/x-raw, .*640.*15/1"));
  EXPECT_THAT(chosen(kWebcam, {1920, 1080, 60}), testing::MatchesRegex("image/jpeg, .*60/1"));
}

TEST(DeviceMode, OneThatTheDeviceLacksIsRefusedWithThoseThatItHas) {
  const auto choose = [] { chosen(kWebcam, {800, 600}); };
  EXPECT_THAT(choose, testing::ThrowsMessage<Failure>(testing::HasSubstr("640x480 at 30")));
}

}  // namespace
}  // namespace platematte::cli
