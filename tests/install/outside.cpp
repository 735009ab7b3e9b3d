// A program that knows only what is installed. It prints a JPEG's vendor and time.

#include <cammeta/cammeta.h>

#include <fstream>
#include <iostream>
#include <iterator>
#include <vector>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::ifstream file(argv[1], std::ios::binary);
  const std::vector<std::uint8_t> frame(std::istreambuf_iterator<char>(file), {});

  cammeta::Reader reader(cammeta::Format::jpeg);
  const cammeta::Datum record = reader.read(frame);
  std::cout << record["vendor"].text() << ' ' << record["utc-time"].text() << '\n';
  return record ? 0 : 1;
}
