// A downstream that misbehaves, and many elements at once.
#include <atomic>
#include <thread>

#include "support/harness.h"

namespace platematte::test {
namespace {

/// videotestsrc ! platematte ! fakesink, with a probe in front of the sink.
class Running {
 public:
  explicit Running(GstPadProbeCallback probe, GstPadProbeType type = GST_PAD_PROBE_TYPE_BUFFER) {
    pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(gst_parse_launch(
        "videotestsrc pattern=ball ! video/x-raw,width=96,height=64 ! platematte name=matte "
        "window=3 ! fakesink async=false",
        nullptr))));
    const Handle<GstElement> matte(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "matte"));
    gst_pad_add_probe(Handle<GstPad>(gst_element_get_static_pad(matte.get(), "src")).get(), type,
                      probe, &seen, nullptr);
    gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
  }
  Running(const Running&) = delete;
  Running& operator=(const Running&) = delete;
  ~Running() { stop(); }

  GstStateChangeReturn stop() { return gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }
  /// Waits for an error, and returns its text with the details.
  std::string error() {
    const Handle<GstMessage> message(
        gst_bus_timed_pop_filtered(Handle<GstBus>(gst_element_get_bus(pipeline_.get())).get(),
                                   GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR));
    return gst::takeString(gst_structure_to_string(gst_message_get_structure(message.get())));
  }

  std::atomic<int> seen = 0;

 private:
  Handle<GstElement> pipeline_;
};

int count(gpointer seen) { return ++*static_cast<std::atomic<int>*>(seen); }

TEST(Downstream, OneThatBlocksDoesNotHoldUpAStop) {
  Running running(
      [](GstPad*, GstPadProbeInfo*, gpointer seen) {
        return count(seen) < 3 ? GST_PAD_PROBE_PASS : GST_PAD_PROBE_OK;
      },
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER));
  // Long enough for the element to fill up, and hold up its source in turn.
  do {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  } while (running.seen < 3);
  EXPECT_EQ(running.stop(), GST_STATE_CHANGE_SUCCESS);
  EXPECT_EQ(running.seen, 3);
}

TEST(Downstream, AFailureReachesTheSourceAndNothingMoreIsPushed) {
  Running running([](GstPad*, GstPadProbeInfo* probe, gpointer seen) {
    if (count(seen) < 3) return GST_PAD_PROBE_OK;
    gst_buffer_unref(GST_PAD_PROBE_INFO_BUFFER(probe));
    GST_PAD_PROBE_INFO_FLOW_RETURN(probe) = GST_FLOW_ERROR;
    return GST_PAD_PROBE_HANDLED;
  });
  EXPECT_NE(running.error().find("flow-return\\=\\(int\\)-5"), std::string::npos);
  EXPECT_EQ(running.seen, 3);
}

TEST(Downstream, UnlinkingItIsAnErrorOfThePipeline) {
  Running running([](GstPad* pad, GstPadProbeInfo*, gpointer seen) {
    if (count(seen) == 3) gst_pad_unlink(pad, Handle<GstPad>(gst_pad_get_peer(pad)).get());
    return GST_PAD_PROBE_OK;
  });
  EXPECT_NE(running.error().find("not-linked"), std::string::npos);
}

TEST(ManyElements, EightAtOnceEachGiveWhatOneAloneDoes) {
  const auto lastFrame = [](Harness& harness) {
    constexpr int kFrames = 6;
    for (int frame = 0; frame < kFrames; ++frame)
      EXPECT_EQ(harness.push(walker(frame).over(room())), GST_FLOW_OK);
    EXPECT_TRUE(harness.send(gst_event_new_eos()));
    for (int frame = 1; frame < kFrames; ++frame) EXPECT_TRUE(harness.pull());
    return bytesOf(harness.pullShot().output);
  };
  Harness alone;
  const std::vector<std::uint8_t> wanted = lastFrame(alone);
  std::array<Harness, 8> many{Harness(), Harness(), Harness(), Harness(),
                              Harness(), Harness(), Harness(), Harness()};
  std::vector<std::jthread> threads;
  threads.reserve(many.size());
  for (Harness& harness : many)
    threads.emplace_back([&] { EXPECT_TRUE(lastFrame(harness) == wanted); });
}

}  // namespace
}  // namespace platematte::test
