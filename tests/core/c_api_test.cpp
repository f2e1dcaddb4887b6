// The C API's contract. examples/matte_frames.c shows that the header is plain C.
#include <gmock/gmock.h>

#include <cmath>
#include <cstring>

#include "platematte/platematte.h"
#include "support/footage.h"

namespace platematte::test {
namespace {

using testing::HasSubstr;

class CApi : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(platematte_options_new(&options), PLATEMATTE_OK);
    ASSERT_EQ(platematte_summary_new(&summary), PLATEMATTE_OK);
  }
  void TearDown() override {
    platematte_stream_free(stream);
    platematte_summary_free(summary);
    platematte_options_free(options);
    for (platematte_picture* picture : pictures) platematte_picture_free(picture);
  }

  platematte_picture* blank(const char* format = "rgba") {
    EXPECT_EQ(platematte_picture_new(format, kWidth, kHeight, &pictures.emplace_back()), 0);
    return pictures.back();
  }
  platematte_picture* wrapped(Picture picture) {
    const MutableImage image = pixels.emplace_back(std::move(picture)).mutableImage();
    EXPECT_EQ(platematte_picture_wrap("rgba", kWidth, kHeight, image.planes.data(),
                                      image.strides.data(), &pictures.emplace_back()),
              0);
    return pictures.back();
  }
  double field(const char* name) {
    double value = NAN;
    EXPECT_EQ(platematte_summary_get(summary, name, &value), PLATEMATTE_OK);
    return value;
  }

  platematte_options* options = nullptr;
  platematte_summary* summary = nullptr;
  platematte_stream* stream = nullptr;
  std::vector<Picture> pixels;
  std::vector<platematte_picture*> pictures;
};

std::string refusal(platematte_status status) {
  EXPECT_EQ(status, PLATEMATTE_ERROR_INVALID);
  return platematte_error_message();
}

TEST_F(CApi, GivesTheBytesAndFiguresOfTheCppApi) {
  const Footage footage{.picture = [](int frame) { return walker(frame).over(room()); },
                        .frames = 12,
                        .options = {.window = 3, .feather = 2, .objects = true, .minDuration = 0}};
  const std::vector<Shot> shots = matte(footage);
  for (const auto& [name, text] : std::map<std::string, std::string>{
           {"window", "3"}, {"feather", "2"}, {"objects", "true"}, {"min_duration", "0"}})
    ASSERT_EQ(platematte_options_set(options, name.c_str(), text.c_str()), PLATEMATTE_OK);
  ASSERT_EQ(platematte_options_set_picture(options, "plate", wrapped(room().photograph(2))), 0);
  ASSERT_EQ(platematte_stream_new(options, blank(), blank(), &stream), PLATEMATTE_OK);
  EXPECT_EQ(platematte_stream_delay(stream), 2);
  EXPECT_EQ(platematte_stream_get_plate(stream, &pictures.emplace_back()), PLATEMATTE_AGAIN);

  std::vector<platematte_picture*> outputs;
  for (int frame = 0; frame < footage.frames; ++frame) {
    platematte_picture* input = wrapped(footage.photograph(frame));
    outputs.push_back(blank());
    while (platematte_stream_feed(stream, input, outputs.back(), frame / 25.0) == PLATEMATTE_AGAIN)
      ASSERT_EQ(platematte_stream_fetch(stream, 1, nullptr), PLATEMATTE_OK);
  }
  ASSERT_EQ(platematte_stream_drain(stream), PLATEMATTE_OK);
  while (platematte_stream_fetch(stream, 1, summary) == PLATEMATTE_OK) {
  }
  for (int frame = 0; frame < footage.frames; ++frame) {
    const std::vector<std::uint8_t> bytes = bytesOf(shots[frame].output);
    EXPECT_TRUE(
        std::equal(bytes.begin(), bytes.end(), platematte_picture_plane(outputs[frame], 0)));
  }
  const Summary& last = shots.back().summary;
  EXPECT_STREQ(platematte_summary_state(summary), "fits");
  EXPECT_EQ(field("cover"), last.cover);
  EXPECT_EQ(field("fit"), last.plate.fit);
  ASSERT_EQ(field("objects"), 1);
  double width = 0;
  EXPECT_EQ(platematte_summary_get_object(summary, 0, "width", &width), PLATEMATTE_OK);
  EXPECT_EQ(width, last.objects.at(0).width);
  ASSERT_EQ(platematte_stream_get_plate(stream, &pictures.emplace_back()), PLATEMATTE_OK);
  EXPECT_EQ(platematte_picture_stride(pictures.back(), 0), 8 * kWidth);
}

TEST_F(CApi, APanoramaIsThePlateAndANewStreamInheritsIt) {
  // With so long a lens, the panorama of one view is that view.
  const char* geometry =
      "version=1,radius=2400,x=120,y=80,view0=0.1,view1=0,view2=0,view3=0,view4=0.1,view5=0,"
      "view6=0,view7=0,view8=1";
  platematte_picture* scene = wrapped(room().photograph());
  EXPECT_THAT(refusal(platematte_options_set_panorama(options, scene, "version=2")),
              HasSubstr("version 2"));
  ASSERT_EQ(platematte_options_set_panorama(options, scene, geometry), PLATEMATTE_OK);
  platematte_picture* input = wrapped(person().over(room()).photograph(2));
  for (int frame = 0; frame < 2; ++frame) {
    platematte_stream* earlier = stream;
    ASSERT_EQ(platematte_stream_new(options, blank(), blank(), &stream), PLATEMATTE_OK);
    EXPECT_EQ(platematte_stream_inherit(stream, earlier) == PLATEMATTE_OK, earlier != nullptr);
    platematte_stream_free(earlier);
    ASSERT_EQ(platematte_stream_feed(stream, input, blank(), frame / 25.0), PLATEMATTE_OK);
    ASSERT_EQ(platematte_stream_drain(stream), PLATEMATTE_OK);
    ASSERT_EQ(platematte_stream_fetch(stream, 1, summary), PLATEMATTE_OK);
    EXPECT_STREQ(platematte_summary_state(summary), "fits");
    EXPECT_NEAR(field("cover"), 0.105, 0.025);
    ASSERT_EQ(platematte_options_set(options, "plate", ""), PLATEMATTE_OK);
  }
}

TEST_F(CApi, TheTableSaysWhichChangesNeedANewStream) {
  ASSERT_EQ(platematte_stream_new(options, blank(), blank(), &stream), PLATEMATTE_OK);
  std::size_t rows = 0;
  for (; const platematte_option* option = platematte_option_at(rows); ++rows) {
    const char* name = platematte_option_name(option);
    SCOPED_TRACE(name);
    EXPECT_STRNE(name, "qos");
    EXPECT_GT(std::strlen(platematte_option_help(option)), 10U);
    if (platematte_option_type_of(option) > PLATEMATTE_TYPE_FLAGS) continue;
    platematte_options_free(options);
    ASSERT_EQ(platematte_options_new(&options), PLATEMATTE_OK);
    double usual = 0;
    ASSERT_EQ(platematte_options_get_number(options, name, &usual), PLATEMATTE_OK);
    const double high = platematte_option_high(option);
    ASSERT_EQ(platematte_options_set_number(options, name, usual == high ? high - 1 : high), 0);
    EXPECT_EQ(platematte_stream_configure(stream, options), platematte_option_is_fixed(option) != 0
                                                                ? PLATEMATTE_NEEDS_NEW_STREAM
                                                                : PLATEMATTE_OK);
  }
  EXPECT_GE(rows, 25U);
}

TEST_F(CApi, BadInputGivesAStatusAndAMessageThatNamesTheCause) {
  EXPECT_THAT(refusal(platematte_options_set(options, "grow", "99")), HasSubstr("-32 to 32"));
  EXPECT_THAT(refusal(platematte_options_set(options, "gorw", "1")), HasSubstr("gorw"));
  EXPECT_THAT(refusal(platematte_options_set(options, "qos", "1")), HasSubstr("element"));
  EXPECT_THAT(refusal(platematte_options_set(options, nullptr, "1")), HasSubstr("name is null"));
  EXPECT_THAT(refusal(platematte_options_set_picture(options, "grow", blank())), HasSubstr("grow"));
  const char* text = nullptr;
  EXPECT_THAT(refusal(platematte_options_get(nullptr, "grow", &text)), HasSubstr("null"));
  ASSERT_EQ(platematte_options_get(options, "grow", &text), PLATEMATTE_OK);
  EXPECT_STREQ(text, "0");

  platematte_picture* made = blank();
  EXPECT_THAT(refusal(platematte_picture_set_colours(made, "srgb", "full")), HasSubstr("bt709"));
  EXPECT_THAT(refusal(platematte_picture_new("rgb565", 8, 8, &made)), HasSubstr("nv12"));
  EXPECT_EQ(made, nullptr);
  EXPECT_THAT(refusal(platematte_picture_new("rgb", -1, 8, &made)), HasSubstr("no pixels"));
  std::uint8_t* plane = platematte_picture_plane(blank(), 0);
  const std::ptrdiff_t stride = 5;
  EXPECT_THAT(refusal(platematte_picture_wrap("rgb", 8, 8, &plane, &stride, &made)),
              HasSubstr("stride of 5"));

  EXPECT_THAT(refusal(platematte_stream_new(options, blank(), blank("rgb"), &stream)),
              HasSubstr("alpha"));
  EXPECT_THAT(refusal(platematte_stream_drain(stream)), HasSubstr("stream is null"));
  ASSERT_EQ(platematte_stream_new(options, blank(), blank(), &stream), PLATEMATTE_OK);
  EXPECT_THAT(refusal(platematte_stream_feed(stream, blank("nv12"), blank(), 0)),
              HasSubstr("pixel format"));
  made = blank();
  EXPECT_THAT(refusal(platematte_stream_feed(stream, made, made, 0)), HasSubstr("overlap"));
  EXPECT_EQ(platematte_stream_fetch(stream, 1, summary), PLATEMATTE_AGAIN);
  double value = 0;
  EXPECT_THAT(refusal(platematte_summary_get(summary, "covr", &value)), HasSubstr("cover"));
  EXPECT_THAT(refusal(platematte_summary_get_object(summary, 0, "x", &value)), HasSubstr("has 0"));
}

}  // namespace
}  // namespace platematte::test
