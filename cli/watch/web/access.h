#pragma once

#include "watch/config.h"

namespace platematte::cli {

/// Whether a Host header names this server. A foreign name means that some web site has pointed its
/// own name at this machine, to read the page through the user's browser.
bool isOwnHost(const char* header, const WebConfig& config);

/// Whether a request that changes something may have come from the page, and not from another site
/// through the user's browser. The arguments are the headers of those names, or null.
bool isOwnOrigin(const char* secFetchSite, const char* origin, const char* host,
                 const WebConfig& config);

/// Compares in a time that tells nothing of where they differ.
bool isSamePassword(const std::string& given, const std::string& right);

}  // namespace platematte::cli
