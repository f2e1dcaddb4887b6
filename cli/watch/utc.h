#pragma once

#include "handles.h"

namespace platematte::cli {

/// The time in UTC, `secondsAgo` before now: `format`, as for strftime, then milliseconds and a Z.
inline std::string utcTime(const char* format, double secondsAgo = 0) {
  using Time = std::unique_ptr<GDateTime, void (*)(GDateTime*)>;
  const Time now(g_date_time_new_now_utc(), g_date_time_unref);
  const Time then(g_date_time_add_seconds(now.get(), -secondsAgo), g_date_time_unref);
  return gst::takeString(g_date_time_format(then.get(), format)) +
         gst::takeString(g_strdup_printf(".%03dZ", g_date_time_get_microsecond(then.get()) / 1000));
}

}  // namespace platematte::cli
