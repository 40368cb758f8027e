#pragma once

#include "geometry/carved_solid.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {

/// What the sweeps leave of a stock that is cut from several sides, as a solid that `is_closed`. Each cell of
/// a grid that the surface passes through gets one vertex, so an edge is rounded by up to half a cell.
CarvedSolid remains_of(const Stock& stock, const SweptVolume& volume);

}  // namespace grainforce::geometry
