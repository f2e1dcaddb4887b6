#pragma once

#include "watch/config.h"

namespace platematte::cli {

/// Raises the limit on open files as far as it may go. Throws a Failure that says what to raise if
/// that is too low for this configuration, since GLib aborts when it runs out.
void reserveOpenFiles(const Config& config);

}  // namespace platematte::cli
