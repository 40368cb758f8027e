#include "setup/log_file.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "support/support.hpp"

namespace grainforce::test {
namespace {

std::string rows_of(const std::string& text, const LogChoice& choice = {}) {
  const LoadLog log = read_load_log(text, "log", choice);
  std::string rows = log.counts_samples ? "counts " : "";
  for (std::size_t i = 0; i < log.times_s.size(); ++i) {
    rows +=
        fmt::format("{:g}={:g}", std::round(100 * (log.times_s[i] - log.times_s[0])) / 100, log.readings[i]);
    if (!log.positions.empty()) rows += fmt::format(",X{:g}", log.positions[i].x);
    rows += log.lines.empty() ? " " : fmt::format(",L{} ", log.lines[i]);
  }
  return rows;
}

TEST(LogFile, ATableMayBeSavedInManyWays) {
  for (const char* text : {
           "seconds,watts\n10,400.5\n12,410\n",
           "\xEF\xBB\xBFMy router\r\n\r\nZeit;Leistung\r\n10;400,5\r\n12;410\r\n",
           "watts\ttime (ms)\n400.5\t0\n410\t2000\n",
           "time,volts,power\n1772373727000,230,400.5 W\n1772373729000,231,410 W\n",
           "time,load\n2026-03-01T23:59:59Z,400.5%\n2026-03-02T01:00:01+01:00,410%\n",
           "when,watts\n3/1/2026 11:59:59 PM,400.5\n3/2/2026 12:00:01 AM,410\n",
           "date,time,watts\n01.03.2026,14:02:09,410\n01.03.2026,14:02:07,400.5\n",
           "time,watts\n59:59.0,400.5\n00:01.0,410\n",
           "time,watts\n46082.5,400.5\n46082.50002315,410\n",
           "10,400.5\n12,410\n",
           "10;400,5\n12;410\n",
           "10,0\t400,5\n12,0\t410\n",
           "2026-03-01 14:02:07,400.5,\n2026-03-01 14:02:09,410,\n",
           "10.0 400.5\n12.0 410.0\n",
       }) {
    EXPECT_EQ(rows_of(text), "0=400.5 2=410 ") << text;
  }
  EXPECT_CONTAINS(refusal_of([] { rows_of("seconds,a,b\n0,1,2\n1,1,2\n"); }), "--log-column");
  EXPECT_CONTAINS(refusal_of([] { rows_of("seconds,watts\n0,1\n1,lots\n"); }), "log:3");
  EXPECT_CONTAINS(refusal_of([] { rows_of("0,1\n1,lots\n"); }), "log:2");
  EXPECT_EQ(rows_of("0,230,5\n1,231,6\n", {"3"}), "0=5 1=6 ");
}

TEST(LogFile, HomeAssistantListsSeveralEntities) {
  const std::string text =
      "entity_id,state,last_changed\nswitch.router,on,2026-03-01T14:00:00.000Z\n"
      "sensor.router_power,412.6,2026-03-01T14:02:07.315Z\nsensor.router_power,unavailable,2026-03-01T14:02:"
      "09.315Z\n"
      "sensor.router_power,7,2026-03-01T14:03:07.815Z\nsensor.router_voltage,230,2026-03-01T14:00:00.000Z\n"
      "sensor.router_voltage,231,2026-03-01T14:00:01.000Z\n";
  EXPECT_EQ(rows_of(text), "0=412.6 2=nan 60.5=7 ");
  EXPECT_EQ(rows_of(text, {"sensor.router_voltage"}), "0=230 1=231 ");
}

TEST(LogFile, GrblHalTellsItsLoadOnlyWhenThatChanges) {
  EXPECT_EQ(rows_of("[14:02:07.0] <Idle|MPos:1.0,2.0,3.0|FS:0,0>\nok\n[14:02:07.2] "
                    "<Run|MPos:2.0,2.0,3.0|Ln:120|Sl:43.8>\n"
                    "[14:02:07.4] <Hold:0|MPos:3.0,2.0,3.0,90.0|FS:0,0>\n[14:02:07.6] <Run|MP"),
            "0=nan,X1,L0 0.2=43.8,X2,L120 0.4=43.8,X3,L0 ");
  EXPECT_EQ(rows_of("<Run|WPos:0,0,0|Sl:1>\n<Run|WPos:1,0,0>\n"), "counts 0=1,X0 1=1,X1 ");
  EXPECT_CONTAINS(refusal_of([] { rows_of("0 <Run|MPos:0,0,0>\n1 <Run|MPos:0,0,0>\n"); }), "Sl");
}

TEST(LogFile, HalsamplerCountsItsSamples) {
  EXPECT_EQ(rows_of("1042 3.400000 57 \noverrun\n1050 3.500000 58 \n1051 3.5"),
            "counts 0=3.4,L57 8=3.5,L58 ");
  EXPECT_EQ(rows_of("3.400000 57 \n3.400000 57 \n"), "counts 0=3.4 1=3.4 ");
  EXPECT_EQ(rows_of("1 3.400000 9.000000 \n2 3.400000 8.000000 \n", {"3"}), "counts 0=9 1=8 ");
  EXPECT_CONTAINS(refusal_of([] { rows_of("3.400000 \noverrun\n3.400000 \n"); }), "halsampler -t");
}

TEST(LogFile, FabMoCountsHundredthsOfAnAmpere) {
  const std::string text =
      R"([{"time": 5, "status": {"job": "a \"}", "line": 7, "posx": 1, "spindle": {"vfdAmps": 340, "vfdLoadPct": 42}}},
          {"time": 6, "status": {"line": 8, "posx": "2.5"}}])";
  EXPECT_EQ(rows_of(text), "0=3.4,X1,L7 1=3.4,X2.5,L8 ");
  EXPECT_EQ(rows_of(text, {.is_percentage = true}), "0=42,X1,L7 1=42,X2.5,L8 ");
}

}  // namespace
}  // namespace grainforce::test
