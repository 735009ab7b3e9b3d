#include "record/change_tracker.h"

#include <algorithm>

namespace cammeta {

bool ChangeTracker::differs(const Field& field, const Record& record) const {
  return !announced_.has(field) || !announced_.same_value(field, record);
}

bool ChangeTracker::windows_are_news(const Record& record) const {
  const auto before = announced_.windows();
  if (!record.is(fields::damaged)) {
    return !std::ranges::equal(record.windows(), before, [](const Window& a, const Window& b) {
      return a.id == b.id && a.alert == b.alert && a.rect == b.rect && a.polygon == b.polygon;
    });
  }
  // Damage may have hidden some windows, so only those that came can speak.
  return std::ranges::any_of(record.windows(), [&](const Window& window) {
    return std::ranges::none_of(before, [&](const Window& old) {
      return old.id == window.id && old.alert == window.alert;
    });
  });
}

bool ChangeTracker::is_news(const Record& record) const {
  if (!has_announced()) return true;

  const unsigned watched = role::state | (record.is(fields::ptz_moving) ? 0U : role::position);
  bool news = false;
  record.present().for_each([&](const Field& field) {
    if (news || (field.roles & watched) == 0) return;
    news = field.type == Type::windows ? windows_are_news(record) : differs(field, record);
  });
  record.none().for_each([&](const Field& field) {
    news = news || ((field.roles & watched) != 0 && announced_.has(field));
  });
  return news;
}

FieldSet ChangeTracker::announce(const Record& record) {
  FieldSet changed;
  record.present().for_each([&](const Field& field) {
    if (differs(field, record)) changed.insert(field);
  });

  // Built anew, because a record never reclaims the room of a value that is replaced.
  Record next = record;
  announced_.present().for_each([&](const Field& field) {
    if (record.has(field)) return;
    if (record.none().contains(field) || &field == &fields::damaged) {
      changed.insert(field);
    } else {
      next.copy_value(field, announced_);
    }
  });
  announced_ = next;
  return changed;
}

}  // namespace cammeta
