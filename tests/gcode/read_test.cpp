#include "gcode/read.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "base/text.hpp"
#include "support/support.hpp"

namespace grainforce::gcode {
namespace {

using namespace std::string_literals;

const std::string kStart = "G21 G90\nG0 X0 Y0 Z5\n";

Program read(const std::string& text) { return read_program(text, "part.nc"); }

/// The moves after the first, as "x,y,z", with "@feed" for a feed move and "?" where it cannot be simulated.
std::string moves_of(const Program& program) {
  std::string text;
  for (std::size_t i = 1; i < program.moves.size(); ++i) {
    const Move& move = program.moves[i];
    const Vec3 to = move.path.to + Vec3{};
    text +=
        fmt::format("{}{}{:g},{:g},{:g}", i > 1 ? " " : "", move.start_known ? "" : "?", to.x, to.y, to.z);
    if (!move.rapid) text += fmt::format("@{:g}", move.feed_mm_min);
  }
  return text;
}

std::string kinds_of(const std::vector<Warning>& warnings) {
  std::string text;
  for (const Warning& warning : warnings)
    text += fmt::format("{}{}:{}", text.empty() ? "" : " ", warning.kind, warning.line);
  return text;
}

struct Reading {
  std::string text;
  std::string moves;
  std::string warnings;
};

TEST(Read, FollowsEachWayOfWritingMoves) {
  const Reading readings[] = {
      {"n5g1x.5f60.y-.25\nN6\n", "0.5,-0.25,5@60"},
      {"G 1 X + 1 0 F 60", "10,0,5@60", "blank_in_number:3"},
      {"G1\xC2\xA0X1\xA0\tF60\n\x1A", "1,0,5@60"},
      {"G1 (a (b) X9) X1 (c :-( ) F60 ; X8 (\nX2 (open Y7", "1,0,5@60 2,0,5@60"},
      {"F60\nG1\nX1\nG20\nX1", "1,0,5@60 25.4,0,5@60"},
      {"G20\nG71\nG1 X1 F10", "25.4,0,5@254", "conflicting_units:4"},
      {"G93 G1 X30 F10\nG94 X40 F50", "30,0,5@300 40,0,5@50"},
      {"G0 G49 G40 G17 G80 G90 G50 G69 G15 G97\nG51 X1 Y1\nX1 A0", "1,0,5"},
      {"M0 Fit the 2nd bit\nM117 2 of G1 X9\nM203 X50 Y50\nM84 S0\nG0 X1", "1,0,5"},
      {"G05 P10000\nG13.1 G23 G25 G40.1\nG51 X9 P1000\nM6 T1 C1\nG0 X1", "1,0,5"},
      {"G1 F9\nG4 F2\nX1\nG4 Y1 F7", "1,0,5@9 1,1,5@7"},
      {"M0 G1 X4 F9 M1 then wait", "4,0,5@9"},
      {"M77\n/G0 X1\nN9 G0 X2*17", "1,0,5 2,0,5", "unknown_m_code:3 block_delete:4"},
      {"#1=2 #<d e>=[1+2*3]\n#1=9 G0 X#1 Y-#<DE> Z[#40+ATAN[1]/[1]]", "2,-7,45", "unset_parameter:4"},
      {"G0 X3\nG0 Y[#<_x>*2] Z#5420", "3,0,5 3,6,3"},
      {"#1=0\no1 do\n#1=[#1+1]\no2 if [#1 EQ 2]\no1 continue\no2 endif\no3 if [#1 EQ 4]\no1 break\no3 endif\n"
       "G0 X#1\no1 while [1]",
       "1,0,5 3,0,5"},
      {"o1 sub\n#1=7\no1 endsub [#1*2]\n#1=1\no1 call\nG0 X#1 Y#<_value>", "1,14,5"},
      {"G91\nM98 P7 L2\nM98 P20007\nM30\nO0007 (step)\nG0 X1\nM99", "1,0,5 2,0,5 3,0,5 4,0,5"},
      {"G99 G81 X1 Z-2 R1 F50 K0\nX2\nG80\nX3", "2,0,5 2,0,1 2,0,-2@50 2,0,1 3,0,1"},
      {"MSG Fit bit 2, X9 (6 mm)\nN4 msg\nT-1 M6\nG0 X1", "1,0,5"},
      {"G64 E0.05 L0.05\nG187 P2 E0.1\nM68 E1 Q5\nG92 E0\nM3 $0 S9000\nM291 P\"G1 #2\" S3\nG0 X1", "1,0,5",
       "unknown_m_code:8"},
      {"(" + std::string(100'000, 'a') + ") G1 X1 F9 ;" + std::string(100'000, '('), "1,0,5@9"},
      {"G83 Z-9 R1 F9", "0,0,5 0,0,1 0,0,-9@9 0,0,1"},
      {"G0 X[1.0000005 LE 1] Y[0.9999995 GE 1] Z[1.00001 LE 1]", "1,1,0"},
      {"o1 sub\nG0 X#1 Y#2\no1 endsub\n#2=5\no1 call [3]\nZ#2", "3,0,5 3,0,5"},
      // Arcs that rounding has spoilt
      {"G2 X0.2 Y0.15 I0.1 F9", "0.2,0.15,5@9"},
      {"G2 X0.05 I0 J0 F9\nX0.05 Z4 R9\nX1.15 R0.5", "0.05,0,5@9 0.05,0,4@9 1.15,0,4@9"},
      // Overrides
      {"M220 S200\nG1 X1 F10\nM220 B S50\nX2\nM220 R\nX3\nG93 X5 F4", "1,0,5@20 2,0,5@5 3,0,5@20 5,0,5@16"},
      {"#1=150\nM220 S#1\nG1 X1 F10\nM50 P1\nX2\nM50 P100\nX3", "1,0,5@15 2,0,5@15 3,0,5@10"},
      {"F10\nG4 F2\nG1 X1", "1,0,5@10"},
      {"M206 X0 Y0 Z0\nM579 X1\nG0 X1", "1,0,5", "unknown_m_code:3 unknown_m_code:4"},
      // Tool lengths
      {"G43.1 Z-8\nG1 Z1 F9\nG43.2 Z-1 X2\nX0 Z1\nG49\nZ1", "0,0,-7@9 2,0,-8@9 2,0,1@9"},
      {"G20 G43.1 Z0.1\nG1 Z0 F1", "0,0,2.54@25.4"},
      {"G43.1 Z-8\nG92 Z0\nG0 Z1", "0,0,6"},
      {"G43.1 Z-8\nG38.2 Z-9 F9\nG92 Z0\nG0 Z1", "0,0,1"},
      {"T1 M6\nG43.1 Z40\nG1 Z-1 F9\nT2 M6\nG43.1 Z52\nZ-2", "0,0,-1@9 0,0,-2@9"},
      {"T1 M6\nG43 H2\nG1 Z-1 F9", "0,0,-1@9", "tool_length:5"},
      {"T1 M6\nG43 H2\nT2 M6\nG1 Z-1 F9", "0,0,-1@9"},
      {"T1 M6\nT2\nG43 H1\nG49\nG1 Z-1 F9", "0,0,-1@9", "tool_length:7"},
      {"G53 G1 X-50 F9", "?0,0,5@9"},
      // Homing, machine coordinates and probing
      {"G28 G91 Z0\nG90 G0 X1\nZ2\nG1 Z-1 F9", "?1,0,0 ?1,0,2 1,0,-1@9"},
      {"G28 Z9\nG0 Z1", "0,0,9 ?0,0,1"},
      {"G53 G0 X-500\nG0 X1\nX2", "?1,0,5 2,0,5"},
      {"G38.2 Z-30 F40\nG10 L20 P1 Z3\nG0 X1", "1,0,3"},
      {"G28 Z\nG92 Z0.5\nG1 X1 F9", "1,0,0.5@9"},
      {"M0\nG92 Z0\nG1 Z-1 F9", "0,0,-1@9"},
      {"$H\nG1 X1 F9\nX2", "?1,0,0@9 ?2,0,0@9"},
      // Offsets
      {"G0 X10\nM0\nG92 X0\nG0 X1", "10,0,5 1,0,5"},
      {"G0 X10\nG92 X0\nG0 X1\nG92.2\nG0 X1\nG92.3\nG0 X2", "10,0,5 11,0,5 1,0,5 12,0,5"},
      {"G55 G0 X1 Y1 Z1\nG1 Z-1 F9", "?1,1,1 1,1,-1@9", "unknown_offset:4"},
      // Program ends
      {"G93 M2\nG1 X2 F9", "2,0,5@9", "cutting_after_end:3"},
      {"M30\nG1 X1 F9\nM30", "1,0,5@9", "cutting_after_end:3"},
      {"G0 X1\nM2\nMade on Tuesday", "1,0,5", "text_after_end:5"},
      {"o1 if [1]\nM2\no1 endif\nG0 X1", ""},
      {"G0 X1\nM99", "1,0,5", "endless_program:4"},
  };
  for (const Reading& reading : readings) {
    const Program program = read(kStart + reading.text);
    EXPECT_EQ(moves_of(program), reading.moves) << reading.text;
    EXPECT_EQ(kinds_of(program.warnings), reading.warnings) << reading.text;
  }
}

TEST(Read, GivesTheSameMovesInEveryEncodingAndLineEnd) {
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    for (const Encoding encoding : {Encoding::eight_bit, Encoding::utf16_le, Encoding::utf16_be}) {
      for (const bool mark : {false, true}) {
        const std::string text = fmt::format("G20{0}G0 X0 Y0 Z1 (\xC3\x98){0}{0}G1 X2 F10{0}", end);
        const Program program = read(encode_text(text, {encoding, mark}));
        EXPECT_EQ(moves_of(program), "50.8,0,25.4@254");
        EXPECT_EQ(program.moves.back().line, 4U);
        EXPECT_TRUE(program.inch);
      }
    }
  }
}

TEST(Read, SaysWhatItAssumes) {
  EXPECT_TRUE(read(kStart).assumptions.empty());
  EXPECT_EQ(moves_of(read("G70\nG0 X0 Y0 Z0\nX1")), "25.4,0,0");
  EXPECT_CONTAINS(read("G0 X1").assumptions.at(0).text, "millimetres");

  const Program by_steps = read("G21 G28 G91 Z0\nG0 Z2\nG1 X5 Z-3 F9");
  EXPECT_EQ(moves_of(by_steps), "5,0,-1@9");
  EXPECT_CONTAINS(by_steps.assumptions.at(0).text, "X0 Y0 Z0");

  const Program mach3 = read(kStart + "G0 X30 Y10\nG3 X20 Y20 I20 J10 F9");
  EXPECT_NEAR(mach3.moves.back().path.sweep_rad, kPi / 2, 1e-12);
  EXPECT_CONTAINS(mach3.assumptions.at(0).text, "absolute centres");

  EXPECT_FLOAT_EQ(read(kStart + "G4 P2\nG4 P500\nG4 X1.5\nG4 S3\nG0 X1").moves.back().dwell_s, 7);
}

TEST(Read, PutsTheStockInG54WhereOffsetsRelateToIt) {
  const Program related = read("G21\nG10 L2 P1 X100 Z-60\nG10 L2 P2 X130 Z-60\nG55 G0 X0 Y0 Z5\nX1\nG54 X1");
  EXPECT_EQ(moves_of(related), "31,0,5 1,0,5");
  EXPECT_EQ(related.moves.back().frame, 0);

  const Program apart = read("G21 G56 G0 X0 Y0 Z5\nG54 X0 Y0 Z5\nG56 X1 Y1 Z1");
  EXPECT_EQ(apart.moves[0].frame, 0);
  EXPECT_EQ(apart.moves[1].frame, 1);
  EXPECT_EQ(apart.moves[2].frame, 0);

  const Program trap = read(test::read_bytes(test::source_path("tests/gcode/traps/work-offsets.nc")));
  for (const char* slot : {" 50,0,-8@4000", " 50,40,-8@4000", " 50,80,-8@4000"})
    EXPECT_CONTAINS(moves_of(trap), slot);
}

TEST(Read, KnowsTheToolInTheSpindle) {
  const std::pair<const char*, const char*> cases[] = {
      {"G0 X1\nT3\nX2\nT0\nX3", "-1 3 0 "},
      {"T1 M6\nT2\nG0 X1\nM6\nX2", "1 2 "},
      {"T1\nG0 X1\nT2\nX2\nM6\nX3", "1 1 2 "},
      {"( M6 T4.0 )\nG0 X1\n(T5 M06)\nX2", "4 5 "},
      {";Rim - Milling - Tool: 7 - small\nG0 X1", "7 "},
      {"M0 ;T102\nG0 X1\n(T7)\nX2\nM0 ;T201\nX3", "102 102 201 "},
      {"G0 X0 Y0 Z0\n(Tool: wide)\nG1 X1 F9\n(Tool: narrow)\nX2\n(Tool: wide)\nX3", "-1 1 2 1 "},
      {"T1 M6\nG0 X1\nM61 Q2\nX2", "1 2 "},
      {"T1\nG0 X1\nM61 Q2\nX2\nT3\nX3", "1 2 3 "},
      {"T1 M6\n(M6 T2)\nG0 X1", "1 "},
  };
  for (const auto& [text, expected] : cases) {
    std::string tools;
    for (const Move& move : read(text).moves) tools += std::to_string(move.tool) + " ";
    EXPECT_EQ(tools, expected) << text;
  }
}

TEST(Read, FollowsTheSpindleAndFlagsMoves) {
  const Program program =
      read(kStart + "S9000 M4\nM300 S440 P100\nG41 G1 X5 F9\nG40 Z6\nX9\nM5\nG4 P1\nX10\nX11");
  const std::vector<Move>& moves = program.moves;
  EXPECT_EQ(moves[1].rpm, 9000);
  EXPECT_EQ(moves[1].spindle, Spindle::counterclockwise);
  EXPECT_TRUE(moves[1].compensated && moves[2].compensated && moves[3].compensated && !moves[4].compensated);
  EXPECT_EQ(moves[4].spindle, Spindle::off);
  EXPECT_TRUE(moves[4].stops_before && !moves[5].stops_before);
}

TEST(Read, TakesSOnlyWhereItIsTheSpindles) {
  const std::pair<const char*, float> cases[] = {
      {"M3 S500 G4 P2", 500}, {"G4 P2 S7000", 7000},   {"M3 S7000 G4", 7000},      {"S7000 M0", 7000},
      {"M8 S800", 800},       {"G4 S3", 9000},         {"M400\nG4 P500 S2", 9000}, {"M42 P6 S255", 9000},
      {"M0 S10", 9000},       {"M19 S90", 9000},       {"G30 S-1", 9000},          {"M220 S50", 9000},
      {"M223 S50", 4500},     {"M568 P0 F6000", 6000},
  };
  for (const auto& [text, rpm] : cases)
    EXPECT_EQ(read(kStart + "M3 S9000\n" + text + "\nG1 X1 F9").moves.back().rpm, rpm) << text;
}

TEST(Read, StopsTheSpindleForAToolChange) {
  EXPECT_EQ(read(kStart + "M3\nT2 M6\nX1").moves.back().spindle, Spindle::off);
  EXPECT_EQ(read(kStart + "M3 T2 M6\nX1").moves.back().spindle, Spindle::clockwise);
  EXPECT_EQ(read(kStart + "M3\nM61 Q2\nX1").moves.back().spindle, Spindle::clockwise);
}

TEST(Read, DoubtsTheUnitOnlyWhereACutLacksOne) {
  const Program parked = read("G0 X1 Y1 Z1\nG20\nG1 X2 F10");
  EXPECT_EQ(moves_of(parked), "50.8,25.4,25.4@254");
  EXPECT_FALSE(parked.unit_assumed);
  EXPECT_FALSE(read("G1 Z5 F9\nG21\nX0 Y0\nX1").unit_assumed);
  EXPECT_EQ(moves_of(read("G0 X0 Y0 Z2\nG1 Z1 F10\nG20\nX1")), "0,0,25.4@254 25.4,0,25.4@254");
  EXPECT_TRUE(read("G0 X0 Y0 Z0\nG1 X1 F9\nG21\nX2").unit_assumed);

  const Program stated = read_program("G0 X0 Y0 Z0\nG1 X1 F10\nG21\nX2", "", {.units = Units::inch});
  EXPECT_EQ(moves_of(stated), "25.4,0,0@254 2,0,0@254");
  EXPECT_FALSE(stated.unit_assumed);
}

TEST(Read, TakesTheUnitFromACommentWhereNothingElseGivesIt) {
  const std::string text = "(Units INCH)\nG0 X0 Y0 Z0\nX1";
  EXPECT_EQ(moves_of(read(text)), "25.4,0,0");
  EXPECT_EQ(moves_of(read(text + "\nG21")), "1,0,0");
  EXPECT_EQ(moves_of(read_program(text, "", {.units = Units::mm})), "1,0,0");
  EXPECT_EQ(moves_of(read_program(text, "", {.units = Units::mm, .units_are_usual = true})), "25.4,0,0");
}

TEST(Read, StopsAtTheEndWhenAskedTo) {
  for (const char* end : {"M2", "M30", "%"})
    EXPECT_EQ(moves_of(read_program("%\n" + kStart + "X1\n" + end + "\nX2", "", {.stop_at_end = true})),
              "1,0,5");
}

TEST(Read, LeavesAnUnknownAxisAtZeroUnderAnOffset) {
  EXPECT_EQ(moves_of(read("G21 G10 L2 P1 X7 Z-50\nG0 X0 Y0 Z5\nG53 Z0\nG91 G1 X1 Z-60 F9")), "?1,0,0@9");
}

TEST(Read, OffsetsThePathByWhatItIsTold) {
  const auto offset = [](const std::string& text, Compensation compensation = Compensation::full) {
    return moves_of(read_program("G21 T1 M6 F9\nG0 X0 Y0 Z5\n" + text, "",
                                 {.compensation = compensation, .tool_diameters_mm = {{1, 6}, {2, 10}}}));
  };
  EXPECT_EQ(offset("G41 G1 X20\nY20\nX40\nG40 X50"), "17,3,5@9 17,20,5@9 20,23,5@9 40,23,5@9 50,20,5@9");
  EXPECT_EQ(offset("G41 G1 X20\nY20", Compensation::wear), "20,0,5@9 20,20,5@9");
  EXPECT_EQ(offset("G41.1 D2 G1 X20", Compensation::wear), "20,1,5@9");
  EXPECT_EQ(offset("G42 D2 G1 X20"), "20,-5,5@9");
  EXPECT_EQ(offset("G42 D21 G1 X20"), "20,-3,5@9");
  EXPECT_EQ(offset("G42 D0 G1 X20"), "20,-3,5@9");
  EXPECT_EQ(offset("G42 P1.5 G1 X20"), "20,-1.5,5@9");
  // A fillet of the tool's own radius, and an entry from an unknown place.
  EXPECT_EQ(offset("G41 G1 X20\nG3 X23 Y3 J3\nG1 Y9"), "20,3,5@9 20,3,5@9 20,9,5@9");
  EXPECT_EQ(offset("G28\nG41 X5 Y0 Z5\nG1 Z-1\nX20"), "?5,3,5 5,3,-1@9 20,3,-1@9");
}

TEST(Grbl, IsToldOfAllThatItRefuses) {
  const std::pair<std::string, const char*> cases[] = {

      {"o1 if [1]\no1 endif", "O-words"},
      {"G59.1", "G59.1"},

      {"G90.1", "G90.1"},
      {"G42", "G41 and G42"},
      {"G81 Z-1 R1 F9", "G81"},
      {"X[1+1]", "expressions"},
      {"X1 A0", "A words"},
      {"X1 A90", "a rotary axis"},
      {"G0 G80 X1", "two codes"},

      {"T300", "255"},
      {"G2 I1 F9", "no end point"},
      {"G2 X2 I1 P2 F9", "P on an arc"},
      {"G2 X2.05 I1 F9", "error 33"},
      {"G4 S1", "without P"},
      {"G10 L1 P1 Z1", "tool table"},
      {"MSG hello", "text"},
      {"(a (b) c)", "brackets"},
      {"X1." + std::string(80, '0'), "79"},
      {"G4 P4000", "4000 s"},

  };
  for (const auto& [text, what] : cases) {
    const std::vector<Warning> warnings = read(kStart + text).beyond_grbl;
    ASSERT_EQ(warnings.size(), 1U) << text;
    EXPECT_CONTAINS(warnings[0].message.text, what);
  }
  const std::string accepted =
      "G17 G40 G49 G54 G61 G91.1 G94\nT1 M6 (go!)\nM3 S9000 M8\nG4 P2\nG43.1 Z0\nG10 L20 P1 X0\nG28\n"
      "G0 X1 (" +
      std::string(99, 'a') + ")\nM30";
  EXPECT_EQ(kinds_of(read(kStart + accepted).beyond_grbl), "");
  const Program idle = read("%\nO12 (lid)\nG0 G80\nG64 P0.01\nM7\n" + kStart + "G43 H1 Z9");
  EXPECT_EQ(kinds_of(idle.beyond_grbl), "");
  EXPECT_EQ(fmt::to_string(fmt::join(idle.idle_for_grbl, "; ")),
            "G43; G49 or G80 beside G0; G64; M7; the program's O number");
}

TEST(Grbl, WaitsInSecondsAndRunsOnUnderG61) {
  const Move move = read_program(kStart + "G61 G4 P4000\nX1\nX2", "", {.grbl = true}).moves[1];
  EXPECT_EQ(move.dwell_s, 4000);
  EXPECT_FALSE(read_program(kStart + "G61\nX1", "", {.grbl = true}).moves[1].stops_before);
  EXPECT_TRUE(read(kStart + "G61\nX1").moves[1].stops_before);
}

TEST(Read, TellsAWarningOnceWithACount) {
  const Program program = read(kStart + "/X1\n/X2\n/X3");
  ASSERT_EQ(program.warnings.size(), 1U);
  EXPECT_CONTAINS(program.warnings[0].message.text, "(and 2 more lines)");
}

std::string refusal(const std::string& text, const ReadOptions& options = {}) {
  return test::refusal_of([&] { read_program(text, "part.nc", options); });
}

TEST(Refuse, NamesTheLineAndTheCause) {
  const std::pair<std::string, const char*> cases[] = {
      {"G1 X10,5 F9", "decimal comma"},
      {"G1 X[1,5] F9", "decimal comma"},
      {"G1 X1", "no feed"},
      {"G1 X1 F0", "F0"},
      {"G1 X1 F-5", "out of range"},
      {"G93 G1 X1", "own F"},
      {"G0 XNaN", "X is not followed by a number"},
      {"G0 X1e300", "exponent"},
      {"G0 X100001", "100 m"},
      {"G0 X" + std::string(400, '9'), "out of range"},
      {"G0 X\xE2\x88\x92"s + "1", "X is not followed by a number"},
      {"G0 X1 X2", "twice"},
      {"G0 G1 X1", "two motion codes"},
      {"G0 X1 C90", "rotary axis (C)"},
      {"G0 W1", "W axis"},
      {"G1 X1 E0.04 F900", "3D printer"},
      {"G0 E1 X1", "a work offset"},
      {"G68 R30", "rotation"},
      {"G10 L2 P1 R30", "rotation"},
      {"G51 X2 Y2", "scaling"},
      {"G33 Z-5 K1", "threading"},
      {"G84 Z-5 R1", "tapping"},
      {"G5 X1 Y1 I1 J1 P1 Q1", "spline"},
      {"G12 I5", "circular pocket"},
      {"G95", "feed per revolution"},
      {"G140", "G140 is not known"},
      {"G1 X5 R1 F9", "rounds a corner"},
      {"G2 X10 F9", "no centre"},
      {"G2 X10 R4 F9", "cannot reach"},
      {"G2 R4 F9", "no end point"},
      {"G2 X10 I4 F9", "differ by 2.000 mm"},
      {"G2 I0 J0 F9", "no radius"},
      {"G2 I1 P1001 F9", "from 0 to 1000"},
      {"G2 I900000 F9", "larger than any machine"},
      {"G81 Z-1 F9", "has no R"},
      {"G81 Z1 R0 F9", "below the bottom"},
      {"M98 P\"0:/macros/park.g\"", "another file, '0:/macros/park.g'"},
      {"M98 Ppark.g", "another file, 'park.g'"},
      {"M98 (park.tap)", "another file, 'park.tap'"},
      {"M32 jobs/lid.nc", "another file, 'jobs/lid.nc'"},
      {"M98 <park>", "another file, 'park'"},
      {"G65 P9000", "another file"},
      {"G51 P2", "scaling"},
      {"M198 P12", "another file"},
      {"M290 Z-0.5", "shifts or scales"},
      {"M206 X0 Y0 Z-3", "shifts or scales"},
      {"M579 X1.5", "shifts or scales"},
      {"M92 Z800", "shifts or scales"},
      {"M808 L3", "loop"},
      {"M220 S5000", "out of range"},
      {"G41.1 G1 X9 F9", "no diameter"},
      {"G83 Z-9 R1 Q0.0001 F9", "pecks"},
      {"G0 X[1/0]", "no finite value"},
      {"G0 X#<width>", "has no value"},
      {"G0 X#5063", "only the machine knows"},
      {"#5221=3", "machine's own state"},
      {"G0 X" + std::string(70, '[') + "1" + std::string(70, ']'), "nested"},
      {"G0 X[1+2", "lacks ']'"},
      {"IF [#1 EQ 0] GOTO 5", "Fanuc's macro"},
      {"o1 while [1]", "never closed"},
      {"o1 endif", "does not match"},
      {"o<pocket> call", "not in this file"},
      {"M98 P12", "not in this file"},
      {"T1.5", "whole number"},
      {"Cut the outline", "'Cut the outline' is not G-code"},
      {"G0" + std::string(20'000, ' ') + "X1", "longer than"},
      {std::string(9000, ' ') + "\0X1"s, "binary"},
  };
  for (const auto& [line, cause] : cases) {
    const std::string message = refusal(kStart + line + "\nG0 Z9\n");
    EXPECT_CONTAINS(message, "part.nc:3: ");
    EXPECT_CONTAINS(message, cause);
    EXPECT_CONTAINS(message, "\n  ");
    // Some controller runs nearly each of these lines.
    EXPECT_FALSE(test::contains(message, "orrect")) << message;
  }
}

TEST(Refuse, SaysWhatAForeignFileIs) {
  const std::pair<std::string, const char*> cases[] = {
      {"", "empty"},
      {"(only a remark)\nM30\n", "no moves"},
      {"0 BEGIN PGM LID MM\n1 L X+10 Y+5 R0 FMAX\n", "Heidenhain"},
      {"[HEADER]\nTYPE=BPP\nVER=150\n", "Biesse"},
      {"%PDF-1.7\n1 0 obj\n", "PDF"},
      {"solid lid\nfacet normal 0 0 1\n", "STL"},
      {std::string(80, '\0') + "\1\0\0\0"s + std::string(50, '\0'), "STL"},
      {"  0\r\nSECTION\r\n  2\r\nENTITIES\r\n", "DXF"},
      {"<?xml version=\"1.0\"?>\n<svg width=\"9\">\n", "SVG"},
      {"ISO-10303-21;\nHEADER;\n", "STEP"},
      {"PK\3\4\x14\0\0\0\x08 and so on"s, "ZIP"},
      {"\x7F"s + "ELF\2\1\1\0\0\0 and so on"s, "binary"},
      {"G28 W\nM104 S210\nG1 X5 E1\n", "3D printer"},
      {"[stock]\nmin = [0, 0, -19]\n", "job file"},
  };
  for (const auto& [text, what] : cases) EXPECT_CONTAINS(refusal(text), what);
}

TEST(Refuse, StopsWhatWouldNeverEnd) {
  const ReadOptions small{.max_file_bytes = 1000, .max_repeated_moves = 500, .max_repeated_bytes = 100'000};
  EXPECT_CONTAINS(refusal(kStart + "o1 while [1]\no1 endwhile", small), "does not end");
  EXPECT_CONTAINS(refusal(kStart + "o1 while [1]\nX1\nX2\no1 endwhile", small), "more than 506 moves");
  EXPECT_CONTAINS(refusal(kStart + "G91 G81 X0.01 Z-1 R-1 L9999 F9", small), "moves");
  EXPECT_CONTAINS(refusal(kStart + "o1 sub\no1 call\no1 endsub\no1 call"), "more than 64 deep");
  EXPECT_CONTAINS(refusal(kStart + "M98 P1\nM2\nO1\nM98 P1\nM99"), "more than 64 deep");
  // The limit is reached after a program end, where notes are tolerated.
  EXPECT_CONTAINS(refusal(kStart + "G0 X3\nM2\nO1\nG0 X1\nM98 P1", small), "more than 64 deep");
  EXPECT_CONTAINS(refusal(kStart + std::string(1000, '\n'), small), "larger than");
  EXPECT_EQ(read_program(kStart + "o1 repeat [200]\nX1\nX2\no1 endrepeat", "", small).moves.size(), 401U);
}

}  // namespace
}  // namespace grainforce::gcode
