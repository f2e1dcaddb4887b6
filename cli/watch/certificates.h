#pragma once

#include <gio/gio.h>

#include <functional>

#include "handles.h"

namespace platematte::cli {

/// A TLS database that trusts what the certificates in a PEM file have signed. It also trusts those
/// certificates themselves under any host name and at any date, because a camera signs its own,
/// seldom for the name by which it is reached. With no file, it trusts what the system does.
/// Throws a Failure if the file holds no certificate.
///
/// `onRefusal` is called, on any thread, when a certificate is not trusted, and must end the
/// connection. GLib resumes the sessions of the whole process, and then ignores the answer.
gst::Handle<GTlsDatabase> trustedCertificates(const std::string& file,
                                              std::function<void()> onRefusal = {});

/// rtspsrc asks its database only when GLib finds fault with a certificate, and GLib does not for a
/// resumed session. From now on each of its connections is asked, and closed unless it accepts.
void checkResumedSessions();

}  // namespace platematte::cli
