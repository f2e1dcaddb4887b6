#pragma once

#include "watch/web/site.h"

namespace platematte::cli {

/// The site's figures in Prometheus's text format.
std::string metricsOf(const Site& site);

}  // namespace platematte::cli
