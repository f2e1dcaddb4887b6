#include "watch/faults.h"

#include <gio/gio.h>

namespace platematte::cli {
namespace {

constexpr const char* kWebPage =
    "the address gives a web page and not video; it may be the camera's login page";

bool isText(const std::string& type) {
  return type.starts_with("text/") || type.starts_with("application/json") ||
         type.find("xml") != std::string::npos;
}

}  // namespace

void FaultReader::readHeaders(const GstStructure* headers) {
  // The message is posted for a failed connection too.
  gst_structure_get_uint(headers, "http-status-code", &status_);
  answered_ = answered_ || status_ != 0;
  const GValue* response = gst_structure_get_value(headers, "response-headers");
  const GstStructure* fields = response != nullptr ? gst_value_get_structure(response) : nullptr;
  for (int i = 0; fields != nullptr && i < gst_structure_n_fields(fields); ++i) {
    const gchar* name = gst_structure_nth_field_name(fields, i);
    const gchar* value = gst_structure_get_string(fields, name);
    if (value != nullptr && g_ascii_strcasecmp(name, "content-type") == 0)
      contentType_ = gst::takeString(g_ascii_strdown(value, -1));
  }
}

std::string FaultReader::reasonFor(const GError& error) const {
  const auto is = [&](GQuark domain, int code) {
    return g_error_matches(&error, domain, code) != FALSE;
  };
  if (is(G_TLS_ERROR, G_TLS_ERROR_BAD_CERTIFICATE))
    return "the camera's certificate is not trusted; give it as ca-file";
  if (status_ == 404) return "the camera has no stream at this path";
  if (status_ >= 400) return "the camera answers with error " + std::to_string(status_);
  const bool undecodable = is(GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) ||
                           is(GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND);
  const bool unknown = is(GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND) ||
                       is(GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE);
  if (error.domain != GST_RESOURCE_ERROR && isText(contentType_)) return kWebPage;
  if (undecodable)
    return "what the camera sends cannot be decoded here; set it to H.264, H.265 or MJPEG, and "
           "see that gstreamer1.0-libav is installed";
  if (unknown) return "what the camera sends is not video";
  if (is(GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE) || is(GST_STREAM_ERROR, GST_STREAM_ERROR_DEMUX))
    return "the camera's video is damaged";
  // What else is said of a device is plain enough.
  if (!network_)
    return is(GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND)
               ? "the device is not plugged in, or has another name"
               : "";
  return answered_ ? "the connection to the camera has been lost"
                   : "the camera cannot be reached; check its address, power and network";
}

void FaultReader::read(GstMessage* message) {
  if (gst_message_has_name(message, "http-headers") != FALSE)
    readHeaders(gst_message_get_structure(message));
  if (message->type != GST_MESSAGE_ERROR) return;
  gst::ErrorSlot error;
  gst_message_parse_error(message, error.out(), nullptr);
  if (g_error_matches(error.get(), GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED) != FALSE)
    throw Refused(network_ ? "the user or password is not accepted"
                           : "this user may not open the device; add it to the group video");
  const GstStructure* details = nullptr;
  gst_message_parse_error_details(message, &details);
  for (const char* field : {"http-status-code", "rtsp-status-code"}) {
    if (details != nullptr) gst_structure_get_uint(details, field, &status_);
  }
  if (const std::string reason = reasonFor(*error.get()); !reason.empty()) throw Failure(reason);
}

std::string FaultReader::reasonForEnd() const {
  if (isText(contentType_)) return kWebPage;
  return contentType_.starts_with("image/") ? "the address gives one picture and not a stream"
                                            : "the camera has ended the stream";
}

}  // namespace platematte::cli
