#include "cut/webm_encoder.h"

#include <gio/gunixoutputstream.h>
#include <unistd.h>

#include <fstream>
#include <vector>

#include "common/errors.h"

namespace platematte::cli {

WebmEncoder::WebmEncoder(const std::string& path, bool withAlpha) : path_(path) {
  const std::string program = gst::takeString(g_find_program_in_path("ffmpeg"));
  if (program.empty())
    throw Failure(
        "writing .webm needs the ffmpeg program, which is missing; install ffmpeg, or write .mov "
        "or .mkv");
  gst::ErrorSlot error;
  gchar* log = nullptr;
  const int logFile = g_file_open_tmp("platematte-XXXXXX.log", &log, error.out());
  if (logFile < 0) throw Failure(error.message());
  log_ = gst::takeString(log);

  const gst::Handle<GSubprocessLauncher> launcher(
      g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDIN_PIPE));
  g_subprocess_launcher_take_stderr_fd(launcher.get(), logFile);
  // In a session of its own it does not get the terminal's Ctrl-C, and can finish the file.
  g_subprocess_launcher_set_child_setup(
      launcher.get(), [](gpointer) { setsid(); }, nullptr, nullptr);
  const std::string output = "file:" + path;
  const std::vector<const char*> words{program.c_str(),
                                       "-v",
                                       "error",
                                       "-xerror",
                                       "-y",
                                       "-copyts",
                                       "-f",
                                       "matroska",
                                       "-i",
                                       "pipe:0",
                                       "-map",
                                       "0",
                                       "-c:a",
                                       "copy",
                                       "-c:v",
                                       "libvpx-vp9",
                                       "-pix_fmt",
                                       withAlpha ? "yuva420p" : "yuv420p",
                                       "-crf",
                                       "24",
                                       "-b:v",
                                       "0",
                                       "-cpu-used",
                                       "4",
                                       "-row-mt",
                                       "1",
                                       "-vsync",
                                       "passthrough",
                                       "-enc_time_base:v",
                                       "1:1000",
                                       "-avoid_negative_ts",
                                       "disabled",
                                       "-f",
                                       "webm",
                                       output.c_str(),
                                       nullptr};
  process_.reset(g_subprocess_launcher_spawnv(launcher.get(), words.data(), error.out()));
  if (process_) return;
  unlink(log_.c_str());
  throw Failure("cannot run ffmpeg: " + error.message());
}

WebmEncoder::~WebmEncoder() {
  abandon();
  unlink(log_.c_str());
}

int WebmEncoder::input() const {
  return g_unix_output_stream_get_fd(
      G_UNIX_OUTPUT_STREAM(g_subprocess_get_stdin_pipe(process_.get())));
}

void WebmEncoder::abandon() {
  g_subprocess_force_exit(process_.get());
  g_subprocess_wait(process_.get(), nullptr, nullptr);
}

void WebmEncoder::finish() {
  g_output_stream_close(g_subprocess_get_stdin_pipe(process_.get()), nullptr, nullptr);
  gst::ErrorSlot error;
  if (g_subprocess_wait_check(process_.get(), nullptr, error.out()) != FALSE) return;
  std::string complaint;
  std::ifstream log(log_);
  std::getline(log, complaint);
  throw Failure("cannot write " + inQuotes(path_) +
                ": ffmpeg says: " + (complaint.empty() ? error.message() : complaint));
}

}  // namespace platematte::cli
