#include <gmock/gmock.h>

#include "support/harness.h"

namespace platematte::test {
namespace {

constexpr GstClockTime kFrame = GST_SECOND / 25;

void pushFrames(Harness& harness, int count) {
  for (int frame = 0; frame < count; ++frame)
    ASSERT_EQ(harness.push(walker(frame).over(room())), GST_FLOW_OK);
}

GstEvent* newSegment() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  return gst_event_new_segment(&segment);
}

TEST(Flow, EveryFrameComesOutOnceInOrderWithItsTimesAndMetas) {
  Harness harness(Properties{{"window", "4"}});
  for (guint frame = 0; frame < 20; ++frame) {
    Handle<GstBuffer> buffer = bufferOf(room(), capsOf("RGBA"));
    gst_buffer_add_video_region_of_interest_meta(buffer.get(), "mark", frame, 0, 1, 1);
    ASSERT_EQ(harness.push(std::move(buffer)), GST_FLOW_OK);
  }
  ASSERT_TRUE(harness.send(gst_event_new_eos()));
  ASSERT_EQ(harness.waiting(), 20U);
  for (guint frame = 0; frame < 20; ++frame) {
    const Handle<GstBuffer> buffer = harness.pull();
    EXPECT_EQ(buffer->pts, frame * kFrame);
    EXPECT_EQ(buffer->duration, kFrame);
    EXPECT_EQ(gst_buffer_get_video_region_of_interest_meta_id(buffer.get(), 0)->x, frame);
  }
}

TEST(Flow, AFinishedFrameDoesNotWaitForTheNext) {
  Harness harness(Properties{{"window", "3"}});
  pushFrames(harness, 3);
  EXPECT_EQ(harness.pull()->pts, 0U);
  EXPECT_EQ(harness.waiting(), 0U);
}

TEST(Flow, SegmentsAndGapsDrainTheWindow) {
  Harness harness(Properties{{"window", "5"}});
  pushFrames(harness, 2);
  ASSERT_TRUE(harness.send(gst_event_new_gap(2 * kFrame, kFrame)));
  EXPECT_EQ(harness.waiting(), 2U);
  pushFrames(harness, 3);
  ASSERT_TRUE(harness.send(newSegment()));
  EXPECT_EQ(harness.waiting(), 5U);
}

TEST(Flow, OtherEventsKeepTheirPlaceAndDrainNothing) {
  Harness harness(Properties{{"window", "3"}});
  pushFrames(harness, 1);
  const guint before = gst_harness_events_received(harness.get());
  ASSERT_TRUE(harness.send(
      gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty("mark"))));
  EXPECT_EQ(gst_harness_events_received(harness.get()), before);
  EXPECT_EQ(harness.waiting(), 0U);
  pushFrames(harness, 3);
  ASSERT_TRUE(harness.pull() && harness.pull());
  EXPECT_EQ(gst_harness_events_received(harness.get()), before + 1);
}

TEST(Flow, AFlushDiscardsTheWindow) {
  Harness harness(Properties{{"window", "4"}});
  pushFrames(harness, 3);
  ASSERT_TRUE(harness.send(gst_event_new_flush_start()) &&
              harness.send(gst_event_new_flush_stop(TRUE)) && harness.send(newSegment()));
  pushFrames(harness, 1);
  ASSERT_TRUE(harness.send(gst_event_new_eos()));
  ASSERT_EQ(harness.waiting(), 1U);
  EXPECT_EQ(harness.pull()->pts, 3 * kFrame);
}

TEST(Flow, TheLatencyIncludesTheDelay) {
  const auto latencyOf = [](const std::string& window, const std::string& rate) {
    Harness harness({{"window", window}}, capsOf("RGBA", kWidth, kHeight, "framerate=" + rate));
    pushFrames(harness, 1);
    return gst_harness_query_latency(harness.get());
  };
  EXPECT_EQ(latencyOf("1", "25/1"), 0U);
  EXPECT_EQ(latencyOf("6", "50/1"), 100 * GST_MSECOND);
  EXPECT_EQ(latencyOf("3", "0/1"), 2 * kFrame);
}

TEST(Flow, AnUpstreamPoolOfFourBuffersDoesNotStarve) {
  Harness harness(Properties{{"window", "8"}});
  const Handle<GstBufferPool> pool(gst_buffer_pool_new());
  GstStructure* config = gst_buffer_pool_get_config(pool.get());
  gst_buffer_pool_config_set_params(config, nullptr, 4 * kWidth * kHeight, 4, 4);
  ASSERT_TRUE(gst_buffer_pool_set_config(pool.get(), config) &&
              gst_buffer_pool_set_active(pool.get(), TRUE));
  GstBufferPoolAcquireParams atOnce{.flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT};
  for (int frame = 0; frame < 20; ++frame) {
    GstBuffer* buffer = nullptr;
    ASSERT_EQ(gst_buffer_pool_acquire_buffer(pool.get(), &buffer, &atOnce), GST_FLOW_OK);
    gst_buffer_memset(buffer, 0, 90, gst_buffer_get_size(buffer));
    ASSERT_EQ(harness.push(Handle<GstBuffer>(buffer)), GST_FLOW_OK);
  }
  ASSERT_TRUE(harness.send(gst_event_new_eos()));
  EXPECT_EQ(harness.waiting(), 20U);
  gst_buffer_pool_set_active(pool.get(), FALSE);
}

TEST(Properties, AnyMayChangeWhilePlaying) {
  Harness harness;
  const std::vector<std::pair<std::string, std::string>> changes{{"preset", "fast"},
                                                                 {"window", "4"},
                                                                 {"threads", "1"},
                                                                 {"agents", "background+smoothing"},
                                                                 {"tuning", "tuning,lambda3=2"},
                                                                 {"sensitivity", "0.6"},
                                                                 {"shadows", "keep"},
                                                                 {"upkeep", "false"},
                                                                 {"preset", "best"}};
  for (const auto& [name, value] : changes) {
    harness.set(name, value);
    ASSERT_EQ(harness.push(person().over(room())), GST_FLOW_OK);
  }
  ASSERT_TRUE(harness.send(gst_event_new_eos()));
  ASSERT_EQ(harness.waiting(), changes.size());
  while (harness.waiting() > 0) EXPECT_GT(harness.pullShot().iou(person()), 0.93);

  GstStructure* stats = nullptr;
  g_object_get(harness.element(), "stats", &stats, nullptr);
  guint64 frames = 0;
  double iterations = 0;
  gst_structure_get(Handle<GstStructure>(stats).get(), "frames", G_TYPE_UINT64, &frames,
                    "iterations", G_TYPE_DOUBLE, &iterations, nullptr);
  EXPECT_EQ(frames, changes.size());
  EXPECT_GT(iterations, 1);
}

TEST(Properties, StatsKeepTheirFields) {
  Harness harness;
  GstStructure* given = nullptr;
  g_object_get(harness.element(), "stats", &given, nullptr);
  const Handle<GstStructure> stats(given);
  for (const char* count : {"frames", "dropped"})
    EXPECT_EQ(gst_structure_get_field_type(stats.get(), count), G_TYPE_UINT64) << count;
  for (const char* figure :
       {"iterations", "residual", "shrink-seconds", "plate-seconds", "evidence-seconds",
        "consensus-seconds", "edges-seconds", "fit", "gain", "shift-x", "shift-y"})
    EXPECT_EQ(gst_structure_get_field_type(stats.get(), figure), G_TYPE_DOUBLE) << figure;
}

TEST(Properties, BadTuningIsABusErrorThatSaysWhy) {
  for (const auto& [tuning, reason] :
       std::map<std::string, std::string>{{"tuning,rho=7.0", "rho is 7"},
                                          {"tuning,rho=much", "not a number"},
                                          {"tuning,speed=1", "there are lambda1"}}) {
    Harness harness({{"tuning", tuning}});
    EXPECT_EQ(harness.push(room()), GST_FLOW_ERROR);
    EXPECT_THAT(harness.complaint(), testing::HasSubstr(reason));
  }
}

}  // namespace
}  // namespace platematte::test
