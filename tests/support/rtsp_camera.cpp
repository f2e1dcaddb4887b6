// rtsp-camera [--empty] PORT WIDTH HEIGHT [PASSWORD]: an H.264 camera on loopback, at /live, with
// ten frames a second. Its room is empty for three seconds, and then someone paces in it, unless it
// is to stay empty. The user is "admin".
#include <gst/app/app.h>
#include <gst/rtsp-server/rtsp-server.h>

#include <cstdio>
#include <map>
#include <string>

#include "drawing.h"

namespace {

namespace scene = platematte::scene;

struct Camera {
  scene::Drawing room;
  bool empty = false;
  GstClockTime next = 0;
  int frames = 0;
  std::map<int, platematte::Picture> drawn;  // By the step of the walk, which repeats.
};

void drawFrame(GstAppSrc* source, guint /*bytes*/, Camera* camera) {
  const scene::Drawing& room = camera->room;
  const int frame = camera->frames++;
  const int step = frame < 30 || camera->empty ? -1 : std::abs(frame % 80 - 40);
  if (!camera->drawn.contains(step)) {
    const scene::Figure figure{.centre = step < 0 ? -1 : 0.7F - 0.01F * static_cast<float>(step)};
    camera->drawn.emplace(
        step, scene::person(room.width(), room.height(), figure).over(room).photograph());
  }
  const platematte::Picture& picture = camera->drawn.at(step);
  GstBuffer* buffer =
      gst_buffer_new_memdup(picture.image().planes[0], picture.image().strides[0] * room.height());
  buffer->pts = camera->next;
  buffer->duration = GST_SECOND / 10;
  camera->next += buffer->duration;
  gst_app_src_push_buffer(source, buffer);
}

void startDrawing(GstRTSPMediaFactory* /*factory*/, GstRTSPMedia* media, Camera* camera) {
  GstElement* bin = gst_rtsp_media_get_element(media);
  GstElement* source = gst_bin_get_by_name(GST_BIN(bin), "camera");
  camera->next = 0;
  g_signal_connect(source, "need-data", G_CALLBACK(drawFrame), camera);
  gst_object_unref(source);
  gst_object_unref(bin);
}

}  // namespace

int main(int count, char** arguments) {
  const bool empty = count > 1 && std::string(arguments[1]) == "--empty";
  if (empty) {
    --count;
    ++arguments;
  }
  if (count < 4) return 2;
  gst_init(nullptr, nullptr);
  Camera camera{scene::room(std::atoi(arguments[2]), std::atoi(arguments[3])), empty};
  const std::string line =
      "( appsrc name=camera format=time caps=video/x-raw,format=RGBA,framerate=10/1,width=" +
      std::to_string(camera.room.width()) + ",height=" + std::to_string(camera.room.height()) +
      " ! videoconvert ! video/x-raw,format=I420 ! x264enc tune=zerolatency speed-preset=ultrafast "
      "key-int-max=10 ! rtph264pay name=pay0 config-interval=1 )";
  GstRTSPMediaFactory* factory = gst_rtsp_media_factory_new();
  gst_rtsp_media_factory_set_launch(factory, line.c_str());
  gst_rtsp_media_factory_set_shared(factory, TRUE);
  g_signal_connect(factory, "media-configure", G_CALLBACK(startDrawing), &camera);

  GstRTSPServer* server = gst_rtsp_server_new();
  gst_rtsp_server_set_address(server, "127.0.0.1");
  gst_rtsp_server_set_service(server, arguments[1]);
  gst_rtsp_server_set_backlog(server, 64);
  gst_rtsp_mount_points_add_factory(gst_rtsp_server_get_mount_points(server), "/live", factory);
  if (count > 4) {
    gst_rtsp_media_factory_add_role(factory, "viewer", GST_RTSP_PERM_MEDIA_FACTORY_ACCESS,
                                    G_TYPE_BOOLEAN, TRUE, GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT,
                                    G_TYPE_BOOLEAN, TRUE, nullptr);
    GstRTSPAuth* auth = gst_rtsp_auth_new();
    gst_rtsp_auth_add_basic(
        auth, gst_rtsp_auth_make_basic("admin", arguments[4]),
        gst_rtsp_token_new(GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, "viewer", nullptr));
    gst_rtsp_server_set_auth(server, auth);
  }
  if (gst_rtsp_server_attach(server, nullptr) == 0) return 1;
  std::puts("ready");
  std::fflush(stdout);
  g_main_loop_run(g_main_loop_new(nullptr, FALSE));
  return 0;
}
