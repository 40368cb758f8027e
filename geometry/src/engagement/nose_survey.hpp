#pragma once

#include <cstdint>
#include <vector>

#include "engagement/probes.hpp"
#include "geometry/swept_volume.hpp"

namespace grainforce::geometry {

/// Finds which azimuths are in wood on rings around one smooth part of the nose. Rings crowd in where
/// their neighbours differ; then each ring's entries, exits and ribs are narrowed down. Call ask() and read()
/// in turn until it is done.
class NoseSurvey {
 public:
  /// Surveys the outline between two lengths along it; nothing where they are not in order.
  void start(const Place& place, double from_mm, double to_mm, int rings);
  void ask(PointProbes& probes);
  bool is_done() const { return stage_ == Stage::done; }
  bool has_new_rings() const { return !asked_.empty(); }
  void read(const PointProbes& probes);
  void append_traces(std::vector<Trace>& traces) const;

 private:
  struct Ring {
    float length_mm;  ///< Along the outline.
    float radius_mm;
    float height_mm;
    float front_rad;  ///< Chips are cut within this angle of the heading.
    int first_probe = 0;
    std::uint32_t in_wood = 0;  ///< A bit for each probe.
    std::uint32_t ribs = 0;     ///< A bit for each gap that may hold wood, though its probes are in air.
    int seen_count = 0;
    float band_from_mm = 0;  ///< The part of the outline that it stands for.
    float band_to_mm = 0;

    std::uint32_t seen() const { return in_wood | ribs; }
    float step_rad() const;
    float azimuth_rad(float probe) const;  ///< From the heading.
  };
  struct Crossing {
    std::uint32_t ring;
    int after_probe;
    float azimuth_rad;
    int first_probe = 0;
  };
  struct Rib {
    std::uint32_t ring;
    float from_rad;
    float to_rad;
    int first_probe;
  };
  enum class Stage : std::uint8_t { first_rings, more_rings, crossings, done };

  void add_rings(PointProbes& probes);
  int add_points(PointProbes& probes, const Ring& ring, int number, float first_rad, float step_rad,
                 bool bounds_gaps) const;
  std::uint32_t in_stock(const PointProbes& probes, int first, std::uint32_t bits, const Ring& ring) const;
  void choose_more_rings(std::size_t room);
  void settle_bands();
  void ask_ribs(PointProbes& probes);
  void ask_crossings(PointProbes& probes);
  void read_gaps(const PointProbes& probes);
  void append_band(const Ring& ring, float from_rad, float to_rad, std::vector<Trace>& traces) const;

  const Place* place_ = nullptr;
  float from_mm_ = 0;
  float to_mm_ = 0;
  float widest_band_mm_ = 0;
  int first_ring_count_ = 0;
  int rounds_ = 0;
  int probes_per_crossing_ = 0;
  Stage stage_ = Stage::done;
  NosePoints points_;
  std::vector<Ring> rings_;
  std::vector<Ring> asked_;
  std::vector<Ring> merged_;
  std::vector<Crossing> crossings_;
  std::vector<Rib> ribs_;
};

}  // namespace grainforce::geometry
