#include <random>
#include <thread>

#include "support/harness.h"

namespace platematte::test {
namespace {

TEST(Stress, StateChangesSeeksCapsAndPropertiesFromOtherThreadsNeverHang) {
  const Handle<GstElement> pipeline(GST_ELEMENT(gst_object_ref_sink(
      gst_parse_launch("videotestsrc pattern=ball ! capsfilter name=size caps-change-mode=delayed "
                       "caps=video/x-raw,width=96,height=64 ! "
                       "platematte name=matte ! fakesink name=sink",
                       nullptr))));
  const auto named = [&](const char* name) {
    return Handle<GstElement>(gst_bin_get_by_name(GST_BIN(pipeline.get()), name));
  };
  const Handle<GstElement> matte = named("matte");

  std::jthread meddler([&](const std::stop_token& stop) {
    const std::array<std::pair<const char*, const char*>, 8> changes{{{"window", "1"},
                                                                      {"window", "5"},
                                                                      {"preset", "fast"},
                                                                      {"preset", "balanced"},
                                                                      {"threads", "1"},
                                                                      {"threads", "0"},
                                                                      {"objects", "true"},
                                                                      {"feather", "2"}}};
    for (std::mt19937 random(2); !stop.stop_requested();
         std::this_thread::sleep_for(std::chrono::milliseconds(7))) {
      const auto& [name, value] = changes[random() % changes.size()];
      gst_util_set_object_arg(G_OBJECT(matte.get()), name, value);
      if (random() % 8 == 0) g_signal_emit_by_name(matte.get(), "capture-plate");
    }
  });

  std::mt19937 random(1);
  const int rounds = g_strcmp0(g_getenv("PLATEMATTE_FULL"), "1") == 0 ? 1000 : 200;
  for (int round = 0; round < rounds; ++round) {
    const auto choice = random() % 8;
    // A bin can lose track of a state change that overtakes another, unless that one is to READY.
    if (choice != 4) gst_element_get_state(pipeline.get(), nullptr, nullptr, GST_CLOCK_TIME_NONE);
    if (choice < 5) {
      gst_element_set_state(pipeline.get(), choice < 3    ? GST_STATE_PLAYING
                                            : choice == 3 ? GST_STATE_PAUSED
                                                          : GST_STATE_READY);
    } else if (choice == 5) {
      const Handle<GstCaps> caps(gst_caps_from_string(
          capsOf(random() % 2 == 0 ? "I420" : "BGRx", 40 + static_cast<int>(random() % 90), 64)
              .c_str()));
      g_object_set(named("size").get(), "caps", caps.get(), nullptr);
    } else {
      gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                              static_cast<gint64>(random() % 10) * GST_SECOND);
    }
    std::this_thread::sleep_for(std::chrono::microseconds(random() % 4000));
  }
  meddler = {};
  gst_element_get_state(pipeline.get(), nullptr, nullptr, GST_CLOCK_TIME_NONE);

  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  ASSERT_EQ(gst_element_get_state(pipeline.get(), nullptr, nullptr, GST_CLOCK_TIME_NONE),
            GST_STATE_CHANGE_SUCCESS);
  gst_element_send_event(pipeline.get(), gst_event_new_eos());
  const Handle<GstBus> bus(gst_element_get_bus(pipeline.get()));
  const Handle<GstMessage> last(
      gst_bus_timed_pop_filtered(bus.get(), GST_CLOCK_TIME_NONE,
                                 static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
  EXPECT_EQ(last->type, GST_MESSAGE_EOS)
      << gst::takeString(gst_structure_to_string(gst_message_get_structure(last.get())));
  gst_element_set_state(pipeline.get(), GST_STATE_NULL);
}

}  // namespace
}  // namespace platematte::test
