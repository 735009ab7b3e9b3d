// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs the cases in DIR/*/cases.json, for `tests/run.sh --samples DIR`. Each case is
//
//   filesrc location=FILE ! BEFORE ! ELEMENT message-trigger=record ! AFTER ! fakesink
//
// and lists the records that the bus and the sink must both see. Only the fields listed count, and
// null means absent.

#include <gtest/gtest.h>
#include <rapidjson/document.h>

#include <filesystem>
#include <memory>

#include "meta/json.h"
#include "meta/meta.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

namespace fs = std::filesystem;
using Json = rapidjson::Value;

void expect_matches(const Json& actual, const Json& expected, const std::string& where) {
  if (expected.IsObject()) {
    ASSERT_TRUE(actual.IsObject()) << where;
    for (const auto& member : expected.GetObject()) {
      const std::string inside = where + '.' + member.name.GetString();
      ASSERT_EQ(actual.HasMember(member.name), !member.value.IsNull()) << inside;
      if (!member.value.IsNull()) expect_matches(actual[member.name], member.value, inside);
    }
  } else if (expected.IsArray()) {
    ASSERT_TRUE(actual.IsArray()) << where;
    ASSERT_EQ(actual.Size(), expected.Size()) << where;
    for (rapidjson::SizeType i = 0; i < expected.Size(); ++i) {
      expect_matches(actual[i], expected[i], where + '[' + std::to_string(i) + ']');
    }
  } else {
    EXPECT_TRUE(actual == expected) << where;
  }
}

void expect_records(const std::vector<const GstStructure*>& actual, const Json& expected,
                    const std::string& where) {
  ASSERT_EQ(actual.size(), expected.Size()) << where;
  for (rapidjson::SizeType i = 0; i < expected.Size() && !testing::Test::HasFailure(); ++i) {
    std::string text;
    append_json(text, actual[i]);
    SCOPED_TRACE(text);
    rapidjson::Document record;
    record.Parse(text.c_str());
    expect_matches(record, expected[i], where + ' ' + std::to_string(i));
  }
}

void expect_untouched(const Tap& in, const Tap& out) {
  const auto before = in.buffers();
  const auto after = out.buffers();
  ASSERT_EQ(before.size(), after.size());
  for (std::size_t i = 0; i < before.size(); ++i) expect_same_buffer(before[i], after[i]);
}

class Case : public testing::Test {
 public:
  Case(const Json& json, fs::path folder, std::string element)
      : json_(json), folder_(std::move(folder)), element_(std::move(element)) {}

  void TestBody() override {
    const bool has_audio = json_.HasMember("aac-units");
    const std::string queue = has_audio ? "queue ! " : "";
    Pipeline pipeline(
        "filesrc name=file ! " + text("before") + " ! " + element_ +
        " name=element message-trigger=record ! " + text("after") + " ! " + queue +
        "fakesink name=sink async=false" +
        (has_audio
             ? " element. ! capsfilter caps=audio/mpeg ! queue ! fakesink name=audio async=false"
             : ""));
    g_object_set(pipeline.element("file"), "location", (folder_ / text("file")).c_str(), nullptr);
    const Tap& sink = pipeline.tap("sink");
    const Tap* audio = has_audio ? &pipeline.tap("audio") : nullptr;
    const bool repacks = json_.HasMember("repacks");
    const Tap* in = repacks ? nullptr : &pipeline.tap("element");
    const Tap* out = repacks ? nullptr : &pipeline.tap("element", "src");
    pipeline.run();

    std::vector<const GstStructure*> posted;
    for (GstMessage* message : pipeline.messages().named("cammeta")) {
      const GstStructure* record = gst_message_get_structure(message);
      if (!has_audio || !gst_structure_has_field(record, "audio-unit-sizes"))
        posted.push_back(record);
    }
    expect_records(posted, json_["records"], "message");

    std::vector<const GstStructure*> attached;
    for (GstBuffer* buffer : sink.buffers()) {
      EXPECT_LE(count_metas(buffer), 1);
      EXPECT_LE(count_reference_timestamps(buffer), 1);
      if (const GstStructure* record = find_meta(buffer)) attached.push_back(record);
    }
    expect_records(attached, json_["records"], "meta");

    if (!repacks) expect_untouched(*in, *out);
    if (has_audio) {
      EXPECT_EQ(audio->buffers().size(), json_["aac-units"].GetUint());
    }
  }

 private:
  std::string text(const char* key) const { return json_[key].GetString(); }

  const Json& json_;
  fs::path folder_;
  std::string element_;
};

void register_cases(const Json& cases, const fs::path& folder) {
  for (int number = 0; const Json& each : cases.GetArray()) {
    std::vector<std::string> elements{each["element"].GetString()};
    if (!each.HasMember("repacks") && elements[0] != "cammetaparse") {
      elements.emplace_back("cammetaparse");
    }
    for (const std::string& element : elements) {
      const std::string name = std::to_string(number) + '/' + each["file"].GetString() + " ! " +
                               each["before"].GetString() + " ! " + element;
      testing::RegisterTest(folder.filename().c_str(), name.c_str(), nullptr, nullptr, __FILE__,
                            __LINE__,
                            [&each, folder, element] { return new Case(each, folder, element); });
    }
    ++number;
  }
}

}  // namespace
}  // namespace cammeta

int main(int argc, char** argv) try {
  gst_init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  if (argc != 2) throw std::runtime_error("usage: samples-test DIR");

  std::vector<std::unique_ptr<rapidjson::Document>> documents;
  for (const auto& folder : std::filesystem::directory_iterator(argv[1])) {
    const auto path = folder.path() / "cases.json";
    if (!exists(path)) continue;
    auto& cases = *documents.emplace_back(std::make_unique<rapidjson::Document>());
    cases.Parse(std::string(cammeta::as_text(cammeta::read_file(path))).c_str());
    if (!cases.IsArray()) throw std::runtime_error(path.string() + " is not a JSON array");
    cammeta::register_cases(cases, folder.path());
  }
  if (documents.empty()) throw std::runtime_error(std::string("no */cases.json in ") + argv[1]);
  return RUN_ALL_TESTS();
} catch (const std::exception& error) {
  g_printerr("%s\n", error.what());
  return 2;
}
