// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/external_alarm.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "meta/meta.h"
#include "meta/structure.h"

namespace cammeta::gate {
namespace {

// Bounds the names that pile up while no frame comes.
constexpr std::size_t most_raised_names = 16;

void replace_record(Item& frame, const Record& record) {
  frame.reset(gst_mini_object_make_writable(frame.release()));
  // attach_meta() would merge the two records, and could move the reference timestamp.
  auto* structure = const_cast<GstStructure*>(find_meta(as_buffer(frame)));
  if (!structure) return attach_meta(as_buffer(frame), record);
  gst_structure_remove_all_fields(structure);
  write_structure(record, structure);
}

// What is true of the frame itself in a record that was held over from an earlier one.
Record without_held_fields(const Record& held) {
  Record record;
  if (held.has(fields::camera_id)) record.copy_value(fields::camera_id, held);
  if (held.has(fields::received_unix_us)) record.copy_value(fields::received_unix_us, held);
  return record;
}

}  // namespace

void ExternalAlarm::set(const std::string& name) {
  current_ = name;
  if (name.empty() || std::ranges::find(raised_, name) != raised_.end()) return;
  if (raised_.size() == most_raised_names) raised_.erase(raised_.begin());
  raised_.push_back(name);
}

void ExternalAlarm::apply_changes() {
  std::vector<std::string> names = std::exchange(raised_, {});
  if (!current_.empty() && std::ranges::find(names, current_) == names.end()) {
    names.push_back(current_);
  }
  if (names == applied_) return;
  applied_ = std::move(names);
  has_changed_ = true;
  words_.clear();
  for (const std::string& name : applied_) {
    words_.append(words_.empty() ? "" : "+").append("external-").append(name);
  }
}

std::vector<std::string> ExternalAlarm::take_missed() {
  std::erase(raised_, current_);
  return std::exchange(raised_, {});
}

void ExternalAlarm::write_rules(Item& frame, const Record& record) {
  const bool is_held = record.is(fields::held);
  if (!is_held && record.speaks_of(fields::rules)) {
    const std::vector<std::string_view> rules = record.texts(fields::rules);
    camera_rules_.assign(rules.begin(), rules.end());
  }
  if (!std::exchange(has_changed_, false)) {
    // A held record is not stored, and an overlay needs it. But a file can start at any key frame.
    const bool is_key = !GST_BUFFER_FLAG_IS_SET(as_buffer(frame), GST_BUFFER_FLAG_DELTA_UNIT);
    if (applied_.empty() || (is_held && !is_key)) return;
  }

  std::vector<std::string> rules = camera_rules_;
  for (const std::string& name : applied_) {
    const std::string rule = "External/" + name;
    if (std::ranges::find(rules, rule) == rules.end()) rules.push_back(rule);
  }
  Record changed = is_held ? without_held_fields(record) : record;
  changed.erase(fields::rules);
  changed.set_texts(fields::rules, std::vector<std::string_view>(rules.begin(), rules.end()));
  replace_record(frame, changed);
}

}  // namespace cammeta::gate
