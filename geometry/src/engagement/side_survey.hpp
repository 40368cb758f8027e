#pragma once

#include <vector>

#include "engagement/probes.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {

/// Finds how high the wood stands against the cylinder above the nose, at azimuths that crowd in where
/// that height jumps or a rib may hide. Call ask() and read() in turn until ask() adds no probe.
class SideSurvey {
 public:
  void start(const Place& place);
  void ask(ColumnProbes& probes);
  void read(const ColumnProbes& probes);
  void append_traces(std::vector<Trace>& traces) const;

 private:
  struct Station {
    float azimuth_rad;
    float wood_mm;  ///< The length of the edge in wood.
    float top_mm;
    float rib_mm;  ///< How far wood may stand above both this station and the next, between them.
    int column;    ///< Into columns_, where the stock is no slab.
  };

  struct Fan {
    int number;
    float first_rad;
    float step_rad;
    std::size_t after;  ///< The station at which it starts.
  };

  double least_step_mm() const;
  void add_fan(ColumnProbes& probes, const Fan& fan);
  void read_fan(const Fan& fan, const ColumnProbes& probes, int first_probe, int number);
  Span span_of(const Station& station, int layer) const;
  void append_layer(int layer, std::vector<Trace>& traces) const;

  const Place* place_ = nullptr;
  float floor_mm_ = 0;
  int round_ = 0;
  std::vector<Station> stations_;
  std::vector<Fan> asked_;
  std::vector<Station> merged_;
  std::vector<Column> columns_;
};

}  // namespace grainforce::geometry
