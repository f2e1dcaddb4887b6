// The OBS filter, from a source's frames to rendered pixels. test_obs.py runs this under Xvfb.
#include <gmock/gmock.h>
#include <media-io/video-scaler.h>
#include <util/platform.h>

#include <chrono>
#include <cmath>
#include <fstream>
#include <functional>
#include <thread>

#include "drawing.h"
#include "picture_file.h"
#include "studio.h"

namespace platematte::test {
namespace {

namespace fs = std::filesystem;
using scene::Drawing;
using scene::Rgb;
using testing::HasSubstr;

constexpr int kWidth = 320;
constexpr int kHeight = 180;
constexpr Rgb kBehind{255, 0, 255};

struct Format {
  video_format pixels = VIDEO_FORMAT_NV12;
  video_colorspace matrix = VIDEO_CS_709;
  video_range_type range = VIDEO_RANGE_PARTIAL;
  bool flipped = false;
  int width = kWidth;
  int height = kHeight;
};

using Frame = std::shared_ptr<obs_source_frame>;

Frame frameOf(const Drawing& drawing, const Format& format = {}) {
  const Picture picture = drawing
                              .warped(drawing.width(), drawing.height(),
                                      [&](scene::Spot spot) {
                                        if (format.flipped) spot.y = drawing.height() - spot.y;
                                        return spot;
                                      })
                              .photograph(1, 1);
  const bool swapped = format.pixels == VIDEO_FORMAT_YVYU;
  Frame frame(obs_source_frame_create(format.pixels, format.width, format.height),
              obs_source_frame_destroy);
  const video_scale_info from{VIDEO_FORMAT_RGBA, static_cast<std::uint32_t>(drawing.width()),
                              static_cast<std::uint32_t>(drawing.height()), VIDEO_RANGE_FULL,
                              format.matrix};
  const video_scale_info to{swapped ? VIDEO_FORMAT_YUY2 : format.pixels, frame->width,
                            frame->height, format.range, format.matrix};
  video_scaler_t* scaler = nullptr;
  EXPECT_EQ(video_scaler_create(&scaler, &to, &from, VIDEO_SCALE_BICUBIC), VIDEO_SCALER_SUCCESS);
  const std::array<std::uint32_t, MAX_AV_PLANES> strides{4 * from.width};
  video_scaler_scale(scaler, frame->data, frame->linesize, picture.image().planes.data(),
                     strides.data());
  video_scaler_destroy(scaler);
  for (std::size_t i = 1; swapped && i < std::size_t{frame->linesize[0]} * frame->height; i += 4)
    std::swap(frame->data[0][i], frame->data[0][i + 2]);
  video_format_get_parameters_for_format(format.matrix, format.range, format.pixels,
                                         frame->color_matrix, frame->color_range_min,
                                         frame->color_range_max);
  frame->full_range = format.range == VIDEO_RANGE_FULL;
  frame->flip = format.flipped;
  return frame;
}

Drawing plain(const Rgb& colour) {
  return Drawing(kWidth, kHeight).fill({0, 0, kWidth, kHeight}, colour);
}

Drawing personAt(float centre) { return scene::person(kWidth, kHeight, {.centre = centre}); }

/// A camera with the filter, in a scene with a plain colour behind it.
class ObsFilter : public testing::Test {
 protected:
  ObsFilter() {
    fs::create_directories(folder_);
    writePng(room_.photograph(1).image(), plate_);
    const vec2 canvas{{{kWidth, kHeight}}};
    for (obs_source_t* source : {behind_.Get(), camera_.Get()}) {
      item_ = obs_scene_add(scene_, source);
      obs_sceneitem_set_bounds_type(item_, OBS_BOUNDS_STRETCH);
      obs_sceneitem_set_bounds(item_, &canvas);
    }
    obs_set_output_source(0, obs_scene_get_source(scene_));
  }
  ~ObsFilter() override { fs::remove_all(folder_); }

  void attach(OBSSourceAutoRelease filter) {
    if (filter_ != nullptr) obs_source_filter_remove(camera_, filter_);
    filter_ = std::move(filter);
    if (filter_ != nullptr) obs_source_filter_add(camera_, filter_);
  }

  void addFilter(const std::string& plate) {
    const OBSDataAutoRelease settings = obs_data_create();
    obs_data_set_string(settings, "plate", plate.c_str());
    attach(obs_source_create_private("platematte", "cut-out", settings));
  }

  void change(const char* json) {
    obs_source_update(filter_, OBSDataAutoRelease(obs_data_create_from_json(json)));
  }

  [[nodiscard]] auto dialog() const {
    return std::shared_ptr<obs_properties_t>(obs_source_properties(filter_),
                                             obs_properties_destroy);
  }

  [[nodiscard]] std::string status() const {
    return obs_property_description(obs_properties_get(dialog().get(), "status"));
  }

  void show(const Frame& frame) {
    frame->timestamp = backdrop_->timestamp = os_gettime_ns();
    obs_source_output_video(behind_, backdrop_.get());
    obs_source_output_video(camera_, frame.get());
    std::this_thread::sleep_for(std::chrono::milliseconds(33));
  }

  /// Shows the frame over and over. The limit is only there so that a failure ends.
  bool showUntil(const Frame& frame, const std::function<bool()>& done) {
    for (int shown = 0; shown < 450; ++shown) {
      show(frame);
      if (done()) return true;
    }
    return false;
  }

  bool saysInTheEnd(const Frame& frame, const std::string& words) {
    return showUntil(frame, [&] { return status().find(words) != std::string::npos; });
  }

  /// Whether all but an outline's worth of pixels come to be as in the drawing.
  testing::AssertionResult rendersAs(const Frame& frame, const Drawing& wanted) {
    int wrong = 0;
    const auto matches = [&] {
      const std::vector<std::uint8_t> picture = studio_.picture();
      wrong = picture.empty() ? kWidth * kHeight : 0;
      for (std::size_t i = 0; i < picture.size() / 4; ++i) {
        const Rgb& colour = wanted.at(i % kWidth, i / kWidth).colour;
        bool near = true;
        for (int c = 0; c < 3; ++c)
          near = near && std::abs(picture[4 * i + 2 - c] - colour[c]) < 10;
        wrong += near ? 0 : 1;
      }
      return wrong < kWidth * kHeight / 25;
    };
    if (showUntil(frame, matches)) return testing::AssertionSuccess();
    return testing::AssertionFailure() << wrong << " pixels are wrong. " << status();
  }

  testing::AssertionResult cutsOutAt(float centre, const Format& format = {}) {
    const Drawing person = personAt(centre);
    return rendersAs(frameOf(person.over(room_), format), person.over(plain(kBehind)));
  }

  const fs::path folder_ = fs::path(testing::TempDir()) / ("obs-" + std::to_string(getpid()));
  const std::string plate_ = folder_ / "empty.png";
  const Drawing room_ = scene::room(kWidth, kHeight);
  Studio studio_{kWidth, kHeight, folder_};
  const Frame backdrop_ =
      frameOf(plain(kBehind),
              {.pixels = VIDEO_FORMAT_BGRX, .range = VIDEO_RANGE_FULL, .width = 16, .height = 16});
  OBSSourceAutoRelease behind_ = Studio::makeCamera();
  OBSSourceAutoRelease camera_ = Studio::makeCamera();
  OBSSourceAutoRelease filter_;
  OBSSceneAutoRelease scene_ = obs_scene_create_private("scene");
  obs_sceneitem_t* item_ = nullptr;  // the camera's
};

TEST_F(ObsFilter, CutsOutThroughChangesOfFormatAndSize) {
  addFilter(plate_);
  constexpr auto kFull = VIDEO_RANGE_FULL;
  const std::vector<Format> formats{
      {},
      {VIDEO_FORMAT_I420, VIDEO_CS_601, kFull},
      {.pixels = VIDEO_FORMAT_I420, .flipped = true, .width = 641, .height = 361},
      {VIDEO_FORMAT_YUY2, VIDEO_CS_601},
      {VIDEO_FORMAT_YVYU},
      {.pixels = VIDEO_FORMAT_UYVY, .width = 640, .height = 360},
      {VIDEO_FORMAT_I422, VIDEO_CS_601, kFull},
      {VIDEO_FORMAT_I444},
      {VIDEO_FORMAT_I40A},
      {VIDEO_FORMAT_I42A},
      {VIDEO_FORMAT_YUVA},
      {VIDEO_FORMAT_I010},
      {VIDEO_FORMAT_P010},
      {VIDEO_FORMAT_I210},
      {.pixels = VIDEO_FORMAT_BGRX, .range = kFull, .flipped = true},
      {.pixels = VIDEO_FORMAT_BGR3, .range = kFull},
      {.pixels = VIDEO_FORMAT_BGRA, .range = kFull},
      {.pixels = VIDEO_FORMAT_RGBA, .range = kFull}};
  // The person moves, so that the last format's picture cannot pass for this one's.
  for (std::size_t i = 0; i < formats.size(); ++i)
    ASSERT_TRUE(cutsOutAt(i % 2 == 0 ? 0.3F : 0.7F, formats[i])) << "format " << i;
  EXPECT_THAT(status(), HasSubstr("The plate fits"));
}

TEST_F(ObsFilter, CapturesAfterACountdownAndKeepsThePlate) {
  addFilter("");
  const Frame occupied = frameOf(personAt(0.3F).over(room_));
  ASSERT_TRUE(saysInTheEnd(occupied, "no plate yet"));
  change(R"({"countdown": 2})");
  obs_property_button_clicked(obs_properties_get(dialog().get(), "capture"), filter_);
  EXPECT_THAT(status(), HasSubstr("Leave the picture: 2"));
  ASSERT_TRUE(saysInTheEnd(occupied, "Leave the picture: 1"));
  const auto plateFile = [&] {
    return fs::path(
        obs_data_get_string(OBSDataAutoRelease(obs_source_get_settings(filter_)), "plate"));
  };
  ASSERT_TRUE(showUntil(frameOf(room_), [&] { return !plateFile().empty(); }));
  EXPECT_EQ(plateFile().parent_path(), folder_ / "platematte/plates");
  EXPECT_TRUE(cutsOutAt(0.3F));

  // A filter that is loaded from its saved form never sees the room empty.
  const OBSDataAutoRelease saved = obs_save_source(filter_);
  const OBSDataAutoRelease read = obs_data_create_from_json(obs_data_get_json(saved));
  attach(obs_load_private_source(read));
  EXPECT_TRUE(cutsOutAt(0.7F));
  EXPECT_THAT(status(), HasSubstr("The plate fits"));
}

TEST_F(ObsFilter, MarksSomeoneWhoIsAlreadySeatedByABox) {
  addFilter("");
  const Drawing person = Drawing(kWidth, kHeight).fill({120, 40, 200, kHeight}, {30, 60, 200});
  const Frame occupied = frameOf(person.over(room_));
  ASSERT_TRUE(saysInTheEnd(occupied, "no plate yet"));
  change(R"({"box-left": 36, "box-right": 64, "box-top": 20})");
  obs_property_button_clicked(obs_properties_get(dialog().get(), "mark-box"), filter_);
  EXPECT_TRUE(saysInTheEnd(occupied, "Following"));
  EXPECT_TRUE(rendersAs(occupied, person.over(plain(kBehind))));
}

TEST_F(ObsFilter, SaysWhatIsWrong) {
  addFilter(folder_ / "<none>.png");
  const Frame empty = frameOf(room_);
  EXPECT_TRUE(saysInTheEnd(empty, "&lt;none>.png\": No such file"));

  addFilter(plate_);
  EXPECT_TRUE(saysInTheEnd(empty, "The plate fits"));
  const Frame upsideDown = frameOf(room_);
  upsideDown->flip = true;
  EXPECT_TRUE(saysInTheEnd(upsideDown, "so the video stands in"));

  std::ofstream(folder_ / "platematte") << "A file is in the way of the folder for plates.";
  change(R"({"countdown": 0})");
  obs_property_button_clicked(obs_properties_get(dialog().get(), "capture"), filter_);
  EXPECT_TRUE(saysInTheEnd(empty, "Cannot save the plate"));

  const Frame hdr = frameOf(room_, {VIDEO_FORMAT_P010});
  hdr->trc = VIDEO_TRC_PQ;
  EXPECT_TRUE(saysInTheEnd(hdr, "HDR"));
  const Drawing person = personAt(0.5F).over(plain({90, 90, 90}));
  EXPECT_TRUE(rendersAs(frameOf(person, {VIDEO_FORMAT_I412}), person));
  EXPECT_THAT(status(), HasSubstr("pixel format"));
}

TEST_F(ObsFilter, FollowsItsSettings) {
  addFilter(plate_);
  const Drawing person = personAt(0.5F);
  const Frame frame = frameOf(person.over(room_));
  change(R"({"over": "over-colour", "over-colour": 4278223103, "preset": "fast", "threads": 1})");
  EXPECT_TRUE(rendersAs(frame, person.over(plain({255, 128, 0}))));
  change(R"({"over": "blue", "preset": "balanced", "feather": 0.5, "upkeep": false})");
  EXPECT_TRUE(rendersAs(frame, person.over(plain({0, 0, 255}))));
  change(R"({"over": ""})");
  EXPECT_TRUE(rendersAs(frame, person.over(plain(kBehind))));
}

TEST_F(ObsFilter, DropsFramesRatherThanHoldUpObs) {
  const FrameCounter before(camera_);
  addFilter(plate_);
  change(R"({"preset": "paper"})");
  const FrameCounter after(camera_);
  const Frame frame = frameOf(personAt(0.5F).over(room_));
  ASSERT_TRUE(showUntil(frame, [&] { return after.count() >= 2; }));
  // A filter that waited for its work would give a frame for each that it took.
  EXPECT_GT(before.count(), 2 * after.count());
}

TEST_F(ObsFilter, RestsWhileTheSourceIsHidden) {
  const FrameCounter before(camera_);
  addFilter(plate_);
  const FrameCounter after(camera_);
  ASSERT_TRUE(cutsOutAt(0.3F));
  obs_sceneitem_set_visible(item_, false);
  const Frame frame = frameOf(room_);
  ASSERT_TRUE(showUntil(frame, [&] { return !obs_source_showing(camera_); }));
  const auto pass = [&](long frames) {
    const long end = before.count() + frames;
    return showUntil(frame, [&] { return before.count() >= end; });
  };
  ASSERT_TRUE(pass(2));
  const long given = after.count();
  ASSERT_TRUE(pass(10));
  EXPECT_EQ(after.count(), given);
  obs_sceneitem_set_visible(item_, true);
  EXPECT_TRUE(cutsOutAt(0.7F));
}

TEST_F(ObsFilter, MayBeRemovedOrSwitchedOffAtAnyMoment) {
  const Drawing person = personAt(0.5F).over(plain({90, 90, 90}));
  const Frame frame = frameOf(person);
  for (int round = 0; round < 24; ++round) {
    addFilter(plate_);
    for (int i = 0; i < round % 6; ++i) show(frame);
    obs_source_set_enabled(filter_, round % 4 != 0);
    std::this_thread::sleep_for(std::chrono::milliseconds(round));
  }
  EXPECT_TRUE(cutsOutAt(0.3F));
  obs_source_set_enabled(filter_, false);
  EXPECT_TRUE(rendersAs(frame, person));
  obs_source_set_enabled(filter_, true);
  EXPECT_TRUE(cutsOutAt(0.7F));
  attach(nullptr);
  EXPECT_TRUE(rendersAs(frame, person));
}

/// libobs counts its blocks of memory, and frames are made of those.
class NoLeaks : public testing::Environment {
  void TearDown() override { EXPECT_EQ(bnum_allocs(), 0); }
};
const auto* const kNoLeaks = testing::AddGlobalTestEnvironment(new NoLeaks);

}  // namespace
}  // namespace platematte::test
