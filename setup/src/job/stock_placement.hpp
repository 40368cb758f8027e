#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gcode/header.hpp"
#include "job/sources.hpp"

namespace grainforce {

/// For the margins of a guess, where a tool's size is not known. No load is ever computed with it.
inline constexpr double kNominalDiameterMm = 6;

/// A program that runs on the stock, with the diameter of each of its tools.
struct Machining {
  const gcode::Program* program = nullptr;
  std::map<int, double> diameters_mm;
  bool may_engrave = true;  ///< It has a pointed or round bit.
};

struct PlacedStock {
  std::shared_ptr<const geometry::Stock> stock;
  bool guessed = false;          ///< Wood may be where this has none.
  bool outline_guessed = false;  ///< Its sides only enclose the cuts.
  bool underside_guessed = false;
  bool top_in_doubt = false;           ///< The moves suggest that the wood reaches higher.
  double sure_top_mm = kInfinity;      ///< Between the cuts, the wood is at least this high.
  std::optional<Box> box_in_comments;  ///< Where that is the stock.
  std::optional<StockAxis> axis;       ///< Where it is on a rotary axis.
  std::vector<Message> assumptions;
  std::vector<Warning> warnings;
};

/// Whether the program's Z grows into the work, as the user says or as its moves show.
bool z_points_down(const gcode::Program& program, const gcode::HeaderStock& header,
                   const JobSources& sources);

/// The stock as stated, or else as the comments give it, or else a board that covers every cut.
/// `programs` ends with the one that is analysed, whose comments are `header`. With `z_negated`, the programs
/// have had their Z negated, and so has the result.
PlacedStock place_stock(const JobSources& sources, const gcode::HeaderStock& header,
                        const std::vector<Machining>& programs, bool z_negated, bool inch);

/// For each tool of a program, how far its tip goes below the top of the stock.
std::map<int, double> deepest_cuts_mm(const gcode::Program& program, const PlacedStock& placed);

}  // namespace grainforce
