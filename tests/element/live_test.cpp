#include <algorithm>

#include "support/harness.h"

namespace platematte::test {
namespace {

TEST(ObjectsOut, TheyComeAsMetasAndAsMessagesUntilTheyHaveGone) {
  Harness harness(Properties{{"objects", "true"}, {"min-duration", "0"}, {"window", "1"}});
  ASSERT_EQ(harness.push(Drawing(room()).fill({40, 30, 90, 100}, {220, 30, 40})), GST_FLOW_OK);
  const Handle<GstBuffer> frame = harness.pull();
  const GstVideoRegionOfInterestMeta* meta =
      gst_buffer_get_video_region_of_interest_meta_id(frame.get(), 1);
  ASSERT_NE(meta, nullptr);
  EXPECT_NEAR(meta->x, 40, 1);
  EXPECT_NEAR(meta->h, 70, 2);

  for (int i = 0; i < 60; ++i) ASSERT_EQ(harness.push(room()), GST_FLOW_OK);
  ASSERT_TRUE(harness.send(gst_event_new_eos()));
  std::vector<guint> counts;
  while (const Handle<GstMessage> message = harness.message(GST_MESSAGE_ELEMENT)) {
    const GValue* objects =
        gst_structure_get_value(gst_message_get_structure(message.get()), "objects");
    if (objects != nullptr) counts.push_back(gst_value_array_get_size(objects));
  }
  ASSERT_GT(counts.size(), 2U);
  EXPECT_EQ(counts.front(), 1U);
  EXPECT_EQ(std::count(counts.begin(), counts.end(), 0), 1);
  EXPECT_EQ(counts.back(), 0U);
}

/// Pushes frames that are a minute late, faster than they can be done. Returns how many come out
/// and how many QoS messages there are.
std::pair<guint, guint> flood(bool live, const std::string& qos) {
  Harness harness({{"qos", qos}, {"preset", "best"}});
  gst_harness_set_live(harness.get(), live ? TRUE : FALSE);
  EXPECT_TRUE(gst_harness_set_time(harness.get(), 60 * GST_SECOND));
  const Handle<GstBuffer> picture = bufferOf(person().over(room()), capsOf("RGBA"));
  for (int i = 0; i < 40; ++i)
    EXPECT_EQ(harness.push(Handle<GstBuffer>(gst_buffer_copy(picture.get()))), GST_FLOW_OK);
  EXPECT_TRUE(harness.send(gst_event_new_eos()));
  guint messages = 0;
  while (harness.message(GST_MESSAGE_QOS)) ++messages;
  return {harness.waiting(), messages};
}

TEST(Qos, OnlyALiveSourcesLateFramesAreDroppedAndEachIsReported) {
  const auto [done, dropped] = flood(true, "true");
  EXPECT_GT(done, 0U);
  EXPECT_GT(dropped, 0U);
  EXPECT_EQ(done + dropped, 40U);
  EXPECT_EQ(flood(false, "true"), std::pair(40U, 0U));
  EXPECT_EQ(flood(true, "false"), std::pair(40U, 0U));
}

}  // namespace
}  // namespace platematte::test
