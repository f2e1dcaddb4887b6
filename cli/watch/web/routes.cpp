#include "watch/web/routes.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "watch/web/metrics.h"
#include "watch/web/preview.h"

namespace platematte::cli {
namespace {

using Json = nlohmann::json;

struct Asset {
  std::string_view name;
  std::string_view content;
};

const std::vector<Asset> kAssets{
#include "page.inc"
};

std::string typeOf(const fs::path& name) {
  static const std::map<std::string, std::string> types{{".html", "text/html; charset=utf-8"},
                                                        {".css", "text/css; charset=utf-8"},
                                                        {".js", "text/javascript; charset=utf-8"},
                                                        {".jpg", "image/jpeg"},
                                                        {".png", "image/png"},
                                                        {".mkv", "video/x-matroska"}};
  return types.at(name.extension());
}

/// In ASCII, so that it can stand in a header too.
std::string textOf(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

Response jsonResponse(const Json& json, unsigned status = 200) {
  return Response::of("application/json", textOf(json), status);
}

Response notFound() { return Response::text(404, "there is no such thing here"); }

std::string parameter(const Request& request, const std::string& name) {
  const auto found = request.query.find(name);
  return found != request.query.end() ? found->second : "";
}

Response state(const Site& site) {
  Json cameras = Json::array();
  for (const SiteCamera& camera : site.cameras) {
    const CameraStatus status = camera.slot->read().status;
    const Layout& layout = camera.layout;
    Json crossings = Json::object();
    for (const auto& [name, counts] : status.lines)
      crossings[name] = {{"in", counts.in}, {"out", counts.out}};
    cameras.push_back(
        {{"name", camera.label},
         {"online", status.online},
         {"reason", status.offlineReason},
         {"tampered", status.tampered},
         {"plate", status.plateState},
         {"learned", status.plateLearned},
         {"width", status.width},
         {"height", status.height},
         {"count", status.openEvents},
         {"dropped", status.droppedFrames},
         {"occupancy", status.zones},
         {"crossings", crossings},
         {"required", layout.requiredZones},
         {"layout", {{"zones", layout.zones}, {"masks", layout.masks}, {"lines", layout.lines}}}});
  }
  return jsonResponse({{"cameras", cameras},
                       {"logVersion", site.services.log->version()},
                       {"logIsKept", !site.services.log->file().empty()}});
}

/// The log, with the URL of each file that is still there in place of its path.
Response events(const Site& site) {
  Json list = Json::array();
  for (const std::string& line : site.services.log->recent()) {
    Json event = Json::parse(line, nullptr, false);
    if (!event.is_object() || !event["camera"].is_string()) continue;
    for (const char* kind : {"snapshot", "cutout", "clip"}) {
      const Json path = event.value(kind, Json());
      event.erase(kind);
      if (!path.is_string() || !site.services.storage) continue;
      const std::string camera = event["camera"];
      const std::string name = fs::path(path.get<std::string>()).filename();
      const std::optional<fs::path> file = site.services.storage->pathOf(camera, name);
      if (std::error_code gone; !file || !fs::exists(*file, gone)) continue;
      event[kind] = "files/" + gst::takeString(g_uri_escape_string(camera.c_str(), nullptr, FALSE))
                                   .append("/")
                                   .append(name);
    }
    list.push_back(std::move(event));
  }
  return jsonResponse(list);
}

Response health(const Site& site) {
  Json cameras = Json::object();
  bool well = true;
  for (const SiteCamera& camera : site.cameras) {
    const CameraStatus status = camera.slot->read().status;
    cameras[camera.label] = {{"online", status.online}, {"tampered", status.tampered}};
    well = well && status.online;
  }
  return jsonResponse({{"status", well ? "ok" : "degraded"}, {"cameras", cameras}},
                      well ? 200 : 503);
}

/// The latest frame, unless the page has it already. Its objects are in a header, so that they are
/// drawn on the very frame in which they were found.
Response frame(const Request& request, const StatusSlot::Content& content) {
  const CameraStatus& status = content.status;
  const std::string number = std::to_string(status.frames);
  if (!content.frame || parameter(request, "have") == number)
    return Response::of("image/jpeg", "", 204);
  const int width = static_cast<int>(std::clamp<gint64>(
      g_ascii_strtoll(parameter(request, "width").c_str(), nullptr, 10), 640, 1920));
  Response response = Response::of(
      "image/jpeg", previewJpeg(*content.frame, width, parameter(request, "matte") == "1"));
  Json objects = Json::array();
  for (const auto& [object, eventId] : status.objects)
    objects.push_back({eventId, object.x, object.y, object.width, object.height});
  response.headers["X-Frame"] = number;
  response.headers["X-Objects"] = textOf(objects);
  return response;
}

Response cameraPicture(const Request& request, const Site& site) {
  const std::string name = parameter(request, "camera");
  const auto camera = std::find_if(site.cameras.begin(), site.cameras.end(),
                                   [&](const SiteCamera& other) { return other.label == name; });
  if (camera == site.cameras.end()) return notFound();
  const StatusSlot::Content content = camera->slot->read();
  if (request.path == "/api/frame") return frame(request, content);
  const std::string png = content.element ? platePng(content.element.get()) : "";
  return png.empty() ? Response::of("image/png", "", 204) : Response::of("image/png", png);
}

/// `path` is CAMERA/NAME. The file is mapped, so a long clip takes no memory of ours.
Response savedFile(const std::string& path, const Site& site) {
  const std::size_t slash = path.find('/');
  if (!site.services.storage || slash == std::string::npos) return notFound();
  const std::optional<fs::path> file =
      site.services.storage->pathOf(path.substr(0, slash), path.substr(slash + 1));
  const int descriptor =
      file ? open(file->c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC) : -1;
  if (descriptor < 0) return notFound();
  GMappedFile* mapping = g_mapped_file_new_from_fd(descriptor, FALSE, nullptr);
  close(descriptor);
  if (mapping == nullptr) return notFound();
  Response::Bytes bytes(g_mapped_file_get_bytes(mapping), g_bytes_unref);
  g_mapped_file_unref(mapping);
  return {200, typeOf(*file), std::move(bytes), {{"Accept-Ranges", "bytes"}}};
}

}  // namespace

Response route(const Request& request, const Site& site) {
  const std::string& path = request.path;
  if (path == "/health") return health(site);
  if (path == "/metrics")
    return Response::of("text/plain; version=0.0.4; charset=utf-8", metricsOf(site));
  if (path == "/api/state") return state(site);
  if (path == "/api/events") return events(site);
  if (path == "/api/frame" || path == "/api/plate") return cameraPicture(request, site);
  if (const std::string_view files = "/files/"; path.starts_with(files))
    return savedFile(path.substr(files.size()), site);
  for (const Asset& asset : kAssets) {
    if (path == (asset.name == "index.html" ? "/" : "/" + std::string(asset.name)))
      return Response::of(typeOf(asset.name), asset.content);
  }
  return notFound();
}

}  // namespace platematte::cli
