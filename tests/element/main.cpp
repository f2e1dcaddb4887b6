#include <gmock/gmock.h>
#include <gst/gst.h>

int main(int count, char** words) {
  testing::InitGoogleMock(&count, words);
  gst_init(nullptr, nullptr);
  const int status = RUN_ALL_TESTS();
  // This is when the leak tracer reports.
  gst_deinit();
  return status;
}
