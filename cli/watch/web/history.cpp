#include "watch/web/history.h"

#include <fcntl.h>

#include <nlohmann/json.hpp>

#include "common/errors.h"

namespace platematte::cli {
namespace {

using Json = nlohmann::json;

constexpr int kPage = 20;

struct SavedFile {
  fs::path path;
  std::int64_t bytes;
};

/// Nothing unless CAMERA/NAME is a plain file of ours.
std::optional<SavedFile> lookUp(const fs::path& name, const Site& site) {
  const std::optional<fs::path> path =
      site.services.storage ? site.services.storage->pathOf(name.parent_path(), name.filename())
                            : std::nullopt;
  std::error_code gone;
  if (!path || !fs::is_regular_file(fs::symlink_status(*path, gone))) return std::nullopt;
  const std::uintmax_t bytes = fs::file_size(*path, gone);
  if (gone) return std::nullopt;
  return SavedFile{*path, static_cast<std::int64_t>(bytes)};
}

/// A file's URL and size, or null if it is gone.
Json linkTo(const std::string& name, const Site& site) {
  const std::optional<SavedFile> file = lookUp(name, site);
  if (!file) return nullptr;
  return {{"url", "files/" + gst::takeString(g_uri_escape_string(name.c_str(), "/", FALSE))},
          {"bytes", file->bytes}};
}

Json describe(const EventLog::Entry& entry, const Site& site) {
  Json event = Json::parse(entry.json);
  event["key"] = entry.key;
  event["open"] = entry.open;
  for (const char* kind : {"snapshot", "cutout"}) {
    if (event.contains(kind)) event[kind] = linkTo(event[kind], site);
  }
  if (event.contains("clips")) {
    for (Json& clip : event["clips"]) clip = linkTo(clip, site);
  }
  if (event.contains("file"))
    event["file"] = fs::path(event["file"].get<std::string>()).filename().string();
  return event;
}

}  // namespace

Response listEvents(const Request& request, const Site& site) {
  EventLog& log = *site.services.log;
  std::vector<EventLog::Entry> entries = log.find({.camera = request.parameter("camera"),
                                                   .time = request.parameter("time"),
                                                   .key = request.number("key"),
                                                   .count = kPage + 1});
  const bool more = entries.size() > kPage;
  if (more) entries.pop_back();
  Json events = Json::array();
  for (const EventLog::Entry& entry : entries) events.push_back(describe(entry, site));
  return Response::of("application/json",
                      Json{{"events", events}, {"more", more}, {"cameras", log.cameras()}}.dump());
}

Response showEvent(const Request& request, const Site& site) {
  const std::optional<EventLog::Entry> entry = site.services.log->entry(request.number("key"));
  return entry ? Response::of("application/json", describe(*entry, site).dump())
               : Response::notFound();
}

std::optional<Response> savedFile(const std::string& path, const Request& request, const Site& site,
                                  Mp4Cache& mp4s) {
  const bool mp4 = path.ends_with(".mp4");
  const std::optional<SavedFile> file =
      lookUp(mp4 ? fs::path(path).replace_extension(".mkv") : fs::path(path), site);
  if (!file) return Response::notFound();
  if (!mp4) {
    const std::map<std::string, std::string> types{
        {".jpg", "image/jpeg"}, {".png", "image/png"}, {".mkv", "video/x-matroska"}};
    const int descriptor = open(file->path.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    const Bytes bytes = descriptor >= 0 ? mapAndClose(descriptor) : nullptr;
    return bytes ? Response{200, types.at(file->path.extension()), bytes} : Response::notFound();
  }
  // The page names the size that it has seen, so that all its ranges are of one and the same MP4.
  const std::int64_t seen = request.number("bytes");
  try {
    const Bytes bytes = mp4s.get({.clip = file->path,
                                  .bytes = seen > 0 ? std::min(seen, file->bytes) : file->bytes,
                                  .recode = request.number("recode") != 0});
    if (!bytes) return std::nullopt;
    return Response{200, "video/mp4", bytes};
  } catch (const Failure& failure) {
    std::string reason = failure.what();
    if (const std::string quoted = inQuotes(file->path); reason.starts_with(quoted))
      reason.replace(0, quoted.size(), "the clip");
    return Response::text(422, reason);
  }
}

}  // namespace platematte::cli
