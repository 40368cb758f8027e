#pragma once

#include "engagement/ring_wood.hpp"
#include "engagement/sieve.hpp"
#include "geometry/engagement.hpp"

namespace grainforce::geometry {

/// Maps the wood on the cutter, as bands between rings. A band is halved while its two rings differ, or while
/// it has open cells that they do not explain.
class Survey {
 public:
  /// The stock under the tool.
  struct Blank {
    Span span;                     ///< It bounds the wood, on the bed.
    const Stock* solid = nullptr;  ///< Null where the wood fills the span, within the faces.
    std::vector<NearSweep> faces;
  };

  void run(const SweepTree& tree, const Stretch& stretch, const Blank& blank);

  /// Appends the arcs of one engagement. `heights` are those of the stock, above the tip.
  void append_arcs(When when, float heading_rad, Span heights, std::vector<EngagedArc>& arcs) const;

  /// Whether a band was left for the solid to decide.
  bool has_asked_solid() const { return has_asked_solid_; }
  std::size_t sweeps_tried() const {
    std::size_t count = 0;
    for (const Sieve& sieve : sieves_) count += sieve.sweeps_tried;
    return count;
  }

 private:
  enum Part : std::uint8_t { flat, corner, cone, side, kParts };

  struct TracedRing {
    TracedRing(const Stretch& stretch, float length, std::size_t held)
        : length_mm(length), ring(Ring::across_front(stretch, length)), first_held(held) {}

    float length_mm;  ///< Along the outline.
    Ring ring;
    std::uint32_t first_held;
    RingWood wood;
  };

  struct Band {
    Part part;
    std::uint32_t lower, upper;  ///< Its rings.
    Bits cells;
    std::uint32_t first_chosen, chosen_count;  ///< The sweeps that border them.
    Bits known;        ///< The cells that the sieve left open, and those beside them, whose sweeps it kept.
    bool is_stepless;  ///< It is known to hold no level floor.
  };

  /// There every tool goes on upward along the cylinder.
  bool is_upright_side(Part part) const { return part == side && stretch_->axis == nullptr; }
  Bits cells_above(std::uint32_t ring, Bits cells, Part part) const;
  void add_part(Part part, float from_mm, float to_mm);
  std::span<const std::uint32_t> chosen_of(const Band& band) const {
    return std::span(chosen_).subspan(band.first_chosen, band.chosen_count);
  }
  std::uint32_t add_ring(const Band& band, float length_mm);
  std::uint32_t add_ring_like(std::uint32_t other, const Band& band, float length_mm);
  void add_band(Band band);
  float error_of(const Band& band, float off_rad, float shift_rad, float arc_rad = kFar) const;
  float doubt_of(std::size_t place) const;
  std::optional<float> step_in(const Band& band) const;
  bool split(Band& band, float doubt);
  void set_tolerances();
  void refine();
  float error_if_joined(const Band& below, const Band& above) const;
  void join_even_bands();

  const Stretch* stretch_ = nullptr;
  const Stock* solid_ = nullptr;
  bool has_asked_solid_ = false;
  float least_width_mm_ = 0;
  float in_wood_mm_ = 0;  ///< The length of outline that meets wood.
  bool is_opposed_ = false;
  // One over the tolerances: for the length on the flat end and elsewhere, and for the angle.
  float per_flat_mm_ = 0, per_mm_ = 0, per_rad_ = 0;
  std::array<Sieve, kParts> sieves_;
  RingTracer tracer_;
  std::vector<TracedRing> rings_;
  std::vector<Held> held_;     ///< For each ring, by each sweep of its part.
  std::vector<Held> between_;  ///< Of the band in hand, by each of its sweeps.
  std::vector<std::uint32_t> chosen_;
  std::vector<Band> bands_, coarser_;  ///< Ascending.
};

}  // namespace grainforce::geometry
