#include "watch/web/routes.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/errors.h"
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
                                                        {".js", "text/javascript; charset=utf-8"}};
  return types.at(name.extension());
}

/// In ASCII, so that it can stand in a header too.
std::string textOf(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

Response jsonResponse(const Json& json, unsigned status = 200) {
  return Response::of("application/json", textOf(json), status);
}

Json jsonOf(const Layout& layout) {
  return {{"zones", layout.zones},
          {"masks", layout.masks},
          {"lines", layout.lines},
          {"required", layout.requiredZones},
          {"zoneTest", layout.zoneTest == ZoneTest::feet ? "feet" : "box"}};
}

Json layoutsOf(const SiteCamera& camera, const Site& site) {
  const auto state = site.services.layouts->of(camera.name).value_or(SavedLayouts::State());
  return {{"layout", jsonOf(state.inForce)},
          {"configured", state.saved ? jsonOf(state.configured) : Json()},
          {"lasts", state.lasts},
          {"notice", state.notice}};
}

const SiteCamera* cameraOf(const Request& request, const Site& site) {
  const auto camera =
      std::ranges::find(site.cameras, request.parameter("camera"), &SiteCamera::label);
  return camera != site.cameras.end() ? &*camera : nullptr;
}

Response state(const Site& site) {
  Json cameras = Json::array();
  for (const SiteCamera& camera : site.cameras) {
    const CameraStatus status = camera.slot->read().status;
    Json crossings = Json::object();
    for (const auto& [name, counts] : status.lines)
      crossings[name] = {{"in", counts.in}, {"out", counts.out}};
    cameras.push_back({{"name", camera.label},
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
                       {"crossings", crossings}});
    cameras.back().update(layoutsOf(camera, site));
  }
  return jsonResponse({{"cameras", cameras},
                       {"logVersion", site.services.log->version()},
                       {"logIsKept", site.services.log->isKept()}});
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
  if (!content.frame || request.parameter("have") == number)
    return Response::of("image/jpeg", "", 204);
  const int width = static_cast<int>(std::clamp<std::int64_t>(request.number("width"), 640, 1920));
  Response response = Response::of(
      "image/jpeg", previewJpeg(*content.frame, width, request.parameter("matte") == "1"));
  Json objects = Json::array();
  for (const auto& [object, eventId] : status.objects)
    objects.push_back({eventId, object.x, object.y, object.width, object.height});
  response.headers["X-Frame"] = number;
  response.headers["X-Objects"] = textOf(objects);
  return response;
}

Response cameraPicture(const Request& request, const Site& site) {
  const SiteCamera* camera = cameraOf(request, site);
  if (camera == nullptr) return Response::notFound();
  const StatusSlot::Content content = camera->slot->read();
  if (request.path == "/api/frame") return frame(request, content);
  const std::string png = content.element ? platePng(content.element.get()) : "";
  return png.empty() ? Response::of("image/png", "", 204) : Response::of("image/png", png);
}

}  // namespace

Response saveLayout(const Request& request, const Site& site) {
  const SiteCamera* camera = cameraOf(request, site);
  if (camera == nullptr) return Response::text(404, "there is no such camera now");
  try {
    site.services.layouts->save(camera->name, request.body);
  } catch (const UsageError& mistake) {
    return Response::text(400, mistake.what());
  }
  return jsonResponse(layoutsOf(*camera, site));
}

std::optional<Response> route(const Request& request, const Site& site, Mp4Cache& mp4s) {
  const std::string& path = request.path;
  if (path == "/health") return health(site);
  if (path == "/metrics")
    return Response::of("text/plain; version=0.0.4; charset=utf-8", metricsOf(site));
  if (path == "/api/state") return state(site);
  if (path == "/api/events") return listEvents(request, site);
  if (path == "/api/event") return showEvent(request, site);
  if (path == "/api/frame" || path == "/api/plate") return cameraPicture(request, site);
  if (const std::string_view files = "/files/"; path.starts_with(files))
    return savedFile(path.substr(files.size()), request, site, mp4s);
  for (const Asset& asset : kAssets) {
    if (path == (asset.name == "index.html" ? "/" : "/" + std::string(asset.name)))
      return Response::of(typeOf(asset.name), asset.content);
  }
  return Response::notFound();
}

}  // namespace platematte::cli
