#include <gmock/gmock.h>
#include <sys/stat.h>

#include <fstream>

#include "picture_file.h"
#include "support/harness.h"

namespace platematte::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(PlateFile, EveryUsualKindIsReadWhateverItsName) {
  const Folder folder;
  const Outcome made = run({SOURCE_DIR "/tests/support/write_plates.py",
                            folder.save(room(), "room.png"), folder / "kinds"});
  ASSERT_EQ(made.status, 0) << made.err;
  int kinds = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "kinds")) {
    SCOPED_TRACE(entry.path());
    ++kinds;
    const Picture picture = readPicture(entry.path());
    ASSERT_EQ(picture.image().format.width, kWidth);
    const bool grey = entry.path().filename().string().starts_with("grey");
    double error = 0;
    for (int i = 0; i < kWidth * kHeight; ++i) {
      const Rgb& colour = room().at(i % kWidth, i / kWidth).colour;
      const double green =
          grey ? 0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2] : colour[1];
      error += std::abs(byteAt(picture, i % kWidth, i / kWidth, 1) - green);
    }
    EXPECT_LT(error / (kWidth * kHeight), 3);
  }
  EXPECT_EQ(kinds, 21);
}

TEST(PlateFile, OneThatCannotBeReadIsABusErrorWithItsNameAndTheCause) {
  const Folder folder;
  ASSERT_EQ(run({SOURCE_DIR "/tests/support/write_plates.py", folder.save(room(), "room.png"),
                 folder / "kinds"})
                .status,
            0);
  std::map<std::string, std::string> causes{{"100%s missing.png", "No such file"},
                                            {"kinds", "folder"},
                                            {"empty", "empty"},
                                            {"text.png", "not a PNG"},
                                            {"photo.heic", "image/heif, is not supported"},
                                            {"pipe", "not an ordinary file"},
                                            {"huge.png", "past the limit"}};
  std::ofstream(folder / "empty").flush();
  std::ofstream(folder / "text.png") << "This is no picture.\n";
  std::ofstream(folder / "photo.heic") << std::string(
      "\0\0\0\x18"
      "ftypheic\0\0\0\0mif1heic",
      24);
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  for (const std::string name :
       {"kinds/deep.png", "kinds/progressive.jpg", "kinds/turned.JPEG", "kinds/plain.bmp",
        "kinds/lossy.webp", "kinds/lzw.tif", "kinds/plain.ppm"}) {
    std::filesystem::resize_file(folder / name, std::filesystem::file_size(folder / name) / 2);
    causes[name] = "cut short";
  }
  for (const auto& [name, cause] : causes) {
    Harness harness({{"plate", folder / name}});
    EXPECT_EQ(harness.push(room()), GST_FLOW_ERROR) << name;
    EXPECT_THAT(harness.complaint(), AllOf(HasSubstr(folder / name), HasSubstr(cause)));
  }
}

TEST(Plate, AWrongOneGivesOneWarningAndAMessageForEachState) {
  Harness harness;
  const Drawing elsewhere = scene::room(kWidth, kHeight, 2);
  for (int frame = 0; frame < 60; ++frame) ASSERT_EQ(harness.push(elsewhere), GST_FLOW_OK);
  ASSERT_TRUE(harness.send(gst_event_new_eos()));
  std::vector<std::string> seen;
  while (const Handle<GstMessage> message = harness.message(
             static_cast<GstMessageType>(GST_MESSAGE_ELEMENT | GST_MESSAGE_WARNING))) {
    const GstStructure* fields = gst_message_get_structure(message.get());
    if (message->type == GST_MESSAGE_WARNING) {
      seen.emplace_back("warning");
      continue;
    }
    EXPECT_STREQ(gst_structure_get_name(fields), "platematte-plate");
    for (const char* name : {"fit", "shift-x", "shift-y", "gain"})
      EXPECT_EQ(gst_structure_get_field_type(fields, name), G_TYPE_DOUBLE);
    seen.emplace_back(gst_structure_get_string(fields, "state"));
  }
  EXPECT_THAT(seen, testing::ElementsAre("mismatch", "warning", "relearning", "fits"));
}

TEST(Plate, ALearnedOneOutlastsANewPresetWindowAndFormat) {
  Harness harness(Properties{{"plate", ""}, {"window", "1"}});
  for (int frame = 0; frame < 30; ++frame) {
    ASSERT_EQ(harness.push(room()), GST_FLOW_OK);
    EXPECT_EQ(harness.pullShot().cover(), 0);
  }
  while (harness.message(GST_MESSAGE_ELEMENT)) {
  }
  for (int change = 0; change < 3; ++change) {
    if (change == 0) harness.set("preset", "best");
    if (change == 1) harness.setCaps(capsOf("BGRA"));
    if (change == 2) harness.set("window", "2");
    ASSERT_EQ(harness.push(person().over(room())), GST_FLOW_OK);
  }
  ASSERT_TRUE(harness.send(gst_event_new_eos()));
  EXPECT_FALSE(harness.message(GST_MESSAGE_ELEMENT)) << "the plate's state has changed";
  EXPECT_GT(harness.pullShot().iou(person()), 0.95);
}

TEST(Plate, ItIsCapturedSavedAndReadBack) {
  Harness harness(Properties{{"window", "1"}});
  const auto save = [&](const std::string& path) {
    gboolean saved = FALSE;
    g_signal_emit_by_name(harness.element(), "save-plate", path.c_str(), &saved);
    return saved != FALSE;
  };
  const auto coverOf = [&](const Drawing& picture) {
    EXPECT_EQ(harness.push(picture), GST_FLOW_OK);
    return harness.pullShot().cover();
  };
  EXPECT_FALSE(save(harness.folder / "early.png"));
  const Drawing furnished = Drawing(room()).fill({20, 20, 100, 90}, {250, 210, 10});
  EXPECT_GT(coverOf(furnished), 0.1);
  g_signal_emit_by_name(harness.element(), "capture-plate");
  EXPECT_EQ(coverOf(furnished), 0);
  ASSERT_TRUE(save(harness.folder / "saved.png"));
  EXPECT_THAT(harness.complaint(GST_MESSAGE_WARNING), HasSubstr("early.png"));
  EXPECT_FALSE(save(harness.folder / "nowhere/saved.png"));

  harness.set("plate", harness.folder / "plate.png");
  EXPECT_GT(coverOf(furnished), 0.1);
  harness.set(
      "ignore-mask",
      harness.folder.save(Drawing(24, 16).fill({0, 0, 12, 16}, {255, 255, 255}), "mask.png"));
  EXPECT_EQ(coverOf(furnished), 0);
  g_object_set(harness.element(), "ignore-mask", nullptr, nullptr);
  EXPECT_GT(coverOf(furnished), 0.1);
  harness.set("plate", harness.folder / "saved.png");
  EXPECT_EQ(coverOf(furnished), 0);
}

}  // namespace
}  // namespace platematte::test
