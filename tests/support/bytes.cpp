// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/support/bytes.h"

#include <iomanip>
#include <stdexcept>
#include <string>

namespace cammeta {
namespace {

ByteVector from_digits(std::string_view text, std::size_t digits_per_byte, int base) {
  std::string digits(text);
  std::erase(digits, ' ');
  if (base == 16 && digits.size() % 2 != 0) throw std::invalid_argument("half a byte: " + digits);
  ByteVector bytes;
  for (std::size_t i = 0; i < digits.size(); i += digits_per_byte) {
    std::string byte = digits.substr(i, digits_per_byte);
    byte.resize(digits_per_byte, '0');
    bytes.push_back(static_cast<std::uint8_t>(std::stoi(byte, nullptr, base)));
  }
  return bytes;
}

void print_bytes(std::ostream& out, Bytes bytes) {
  for (const int byte : bytes) out << std::hex << std::setw(2) << std::setfill('0') << byte;
  out << std::dec;
}

void print_value(std::ostream& out, const Record& record, const Field& field) {
  switch (field.type) {
    case Type::real:
      out << record.real(field);
      break;
    case Type::text:
      out << std::quoted(as_text(record.data(field)));
      break;
    case Type::bytes:
      print_bytes(out, record.data(field));
      break;
    case Type::uint_array:
      for (const std::uint32_t number : record.numbers(field)) out << number << ',';
      break;
    case Type::text_array:
      for (const std::string_view text : record.texts(field)) out << std::quoted(text) << ',';
      break;
    case Type::objects:
      for (const Object& object : record.objects()) {
        out << '#' << object.id << ':' << object.class_name << ',';
      }
      break;
    case Type::windows:
      for (const Window& window : record.windows()) out << window;
      break;
    case Type::blocks:
      for (std::size_t i = 0; i < record.block_count(); ++i) {
        print_bytes(out << '#' << record.block(i).id << ':', record.block(i).data);
      }
      break;
    default:
      out << record.integer(field);
  }
}

}  // namespace

ByteVector hex(std::string_view digits) { return from_digits(digits, 2, 16); }
ByteVector binary(std::string_view digits) { return from_digits(digits, 8, 2); }
ByteVector ascii(std::string_view text) { return {text.begin(), text.end()}; }
ByteVector copy_of(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

ByteVector operator+(ByteVector left, const ByteVector& right) {
  append(left, right);
  return left;
}

std::ostream& operator<<(std::ostream& out, const Rect& rect) {
  return out << rect.width << 'x' << rect.height << '+' << rect.x << '+' << rect.y;
}

std::ostream& operator<<(std::ostream& out, const Window& window) {
  out << '[' << window.id;
  if (window.alert) out << (*window.alert ? " alert" : " calm");
  if (window.level) out << ' ' << int{*window.level} << '%';
  if (window.rect) out << ' ' << *window.rect;
  for (const Point corner : window.polygon.corners()) out << ' ' << corner.x << ',' << corner.y;
  return out << ']';
}

std::ostream& operator<<(std::ostream& out, const Record& record) {
  record.present().for_each([&](const Field& field) {
    print_value(out << field.name << '=', record, field);
    out << ' ';
  });
  return out;
}

}  // namespace cammeta
