// SPDX-License-Identifier: LGPL-2.1-or-later
// The track's reader beside Expat with empty handlers, on the same bytes, in CPU time for one
// document. The table shows the fastest of the interleaved runs, since other work only adds time.

#include <benchmark/benchmark.h>
#include <expat.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tests/lib/onvif/documents.h"
#include "vendors/onvif/track/track_state.h"

namespace cammeta {
namespace {

constexpr std::size_t object_count = 8;
constexpr std::size_t document_size = 15'000;
constexpr std::size_t packet_size = 1400;

// As a camera with analytics sends it: a box, classes and colours for each object, and an outline
// with as many corners as it takes to reach the size.
std::string analytics_document() {
  using namespace xml;
  const std::string candidate = tag("Type", "Human") + tag("Likelihood", "0.83");
  const std::string classes = tag("Class", tag("ClassCandidate", candidate) +
                                               tag("Extension", tag("OtherTypes", candidate)) +
                                               tag("Type", "Human", "Likelihood='0.83'"));
  const std::string colour = tag(
      "Color", tag("ColorCluster", "<tt:Color X='41' Y='128' Z='130'/>" + tag("Weight", "0.6")));
  const std::string bounds =
      "<tt:BoundingBox bottom='-0.512' top='0.437' right='0.062' left='-0.381'/>"
      "<tt:CenterOfGravity x='-0.16' y='-0.04'/>";
  for (std::string corners;; corners += "<tt:Point x='-0.381' y='0.437'/>") {
    std::string appearance = tag("Shape", bounds + tag("Polygon", corners));
    appearance.append(colour).append(classes);
    std::string objects;
    for (unsigned id = 0; id < object_count; ++id) objects += object(1000 + id, appearance);
    std::string text = document(frame(objects, "00.120Z"));
    if (text.size() >= document_size) return text;
  }
}

// The time includes making the record for one picture.
void read_track(benchmark::State& state, std::string_view text, std::size_t chunk_size) {
  onvif::TrackState track;
  Record record;
  std::int64_t time_us = 0;
  while (state.KeepRunning()) {
    for (std::size_t at = 0; at < text.size(); at += chunk_size) {
      track.push(text.substr(at, chunk_size));
    }
    track.describe({time_us += 66'667}, record);
  }
  if (record.objects().size() != object_count) state.SkipWithError("objects are missing");
}

void run_expat(benchmark::State& state, std::string_view text, std::size_t chunk_size) {
  XML_Parser parser = XML_ParserCreate(nullptr);
  while (state.KeepRunning()) {
    XML_ParserReset(parser, nullptr);
    XML_SetElementHandler(
        parser, [](void*, const XML_Char*, const XML_Char**) {}, [](void*, const XML_Char*) {});
    XML_SetCharacterDataHandler(parser, [](void*, const XML_Char*, int) {});
    for (std::size_t at = 0; at < text.size(); at += chunk_size) {
      const std::string_view chunk = text.substr(at, chunk_size);
      const bool is_last = at + chunk.size() == text.size();
      if (XML_Parse(parser, chunk.data(), static_cast<int>(chunk.size()), is_last) !=
          XML_STATUS_OK) {
        state.SkipWithError("Expat refused the document");
      }
    }
  }
  XML_ParserFree(parser);
}

class Fastest : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration || run.iterations == 0) continue;
      const double time = run.GetAdjustedCPUTime();
      double& fastest = ns.try_emplace(run.run_name.function_name, time).first->second;
      fastest = std::min(fastest, time);
    }
  }

  std::map<std::string, double> ns;
};

int run() {
  const std::string text = analytics_document();
  const std::map<std::string, std::size_t> chunkings = {{"in RTP packets", packet_size},
                                                        {"in one piece", text.size()}};
  for (const auto& [name, size] : chunkings) {
    benchmark::RegisterBenchmark(("ours " + name).c_str(), read_track, text, size);
    benchmark::RegisterBenchmark(("Expat " + name).c_str(), run_expat, text, size);
  }
  Fastest fastest;
  if (benchmark::RunSpecifiedBenchmarks(&fastest) != fastest.ns.size()) return 1;

  constexpr double limit = 1.5;
  std::printf("%s; %zu objects in %zu bytes\n\n", XML_ExpatVersion(), object_count, text.size());
  std::printf("%-46s %10s %10s %9s %9s\n", "", "ours, ns", "peer, ns", "result", "at most");
  for (const auto& [name, size] : chunkings) {
    const double ours = fastest.ns["ours " + name];
    const double peer = fastest.ns["Expat " + name];
    std::printf("%-46s %10.0f %10.0f %9.2f %9.2f  %s\n", ("ONVIF track / Expat, " + name).c_str(),
                ours, peer, ours / peer, limit, ours / peer <= limit ? "met" : "MISSED");
  }
  return 0;
}

}  // namespace
}  // namespace cammeta

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  return cammeta::run();
}
