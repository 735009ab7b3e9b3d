// SPDX-License-Identifier: LGPL-2.1-or-later
// A new file on the disk, which grows by whole pieces or not at all.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "bits/bytes.h"

namespace cammeta::clipsink {

// After the first failure every method does nothing and returns false, and problem() says why.
class OutputFile {
 public:
  // Called when the disk is full. It returns true if it has deleted something.
  using MakeRoom = std::function<bool()>;

  // Makes the folders too. It fails if the name is taken.
  explicit OutputFile(std::string path, MakeRoom make_room = {});
  // Removes a file that is still empty.
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  const std::string& path() const { return path_; }
  const std::string& problem() const { return problem_; }
  bool name_was_taken() const { return name_was_taken_; }
  std::uint64_t size() const { return size_; }

  // If not all of the bytes fit, the file is cut back to what it was.
  bool append(Bytes bytes);
  bool overwrite_start(Bytes bytes);
  // Returns when the data and the file's name are on the disk. It also fails if the name no longer
  // leads to the file, since writing to a file whose folder was removed goes on without an error.
  bool sync();
  bool is_at_its_path() const;

 private:
  bool write_at(std::uint64_t offset, Bytes bytes);
  bool makes_room_after(int error) const;
  bool fail_with(int error);

  std::string path_;
  MakeRoom make_room_;
  int descriptor_ = -1;
  std::uint64_t size_ = 0;
  bool is_name_synced_ = false;
  bool name_was_taken_ = false;
  std::string problem_;
};

// Makes the folder, and tries to write a file in it. Returns what is wrong, or else nothing.
std::string check_folder(const std::string& folder);

}  // namespace cammeta::clipsink
