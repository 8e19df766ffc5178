// The arguments with which data sources are registered and updated.
#pragma once

#include <string>

#include "perfetto/data_sources.h"

namespace tracemark::traced {

// With as many of the categories as fit a frame.
std::string DescribeTrackEvent();
std::string DescribeSource(const perfetto::DataSource& source);

}  // namespace tracemark::traced
