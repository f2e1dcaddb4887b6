#pragma once

#include <string>

#include "picture_file.h"
#include "platematte/option_set.h"

namespace platematte {

/// As OptionSet::setText(), but text for a picture may also name a file, which is read. A choice
/// such as blur comes before a file of its name, and a file before a colour.
/// Returns the geometry if it has set the plate to a panorama, and otherwise nothing.
///
/// A FileError from this is a whole sentence that names the option and the file.
std::string setTextOrFile(OptionSet& options, const std::string& name, const std::string& text);

}  // namespace platematte
