// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads pcap and pcapng. All packets are pushed from one thread, so that the flows stay in step.

#include "tools/dump/capture/capture_source.h"

#include <pcap/pcap.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "tools/dump/capture/flows.h"
#include "tools/dump/pipeline/progress.h"
#include "tools/dump/pipeline/record_collector.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr int capture_poll_interval_ms = 50;

// The bytes of a capture as the stream that libpcap needs. While it waits for a pipe it keeps the
// results ticking, and it ends when a stop is requested.
class CaptureStream {
 public:
  CaptureStream(InputResults& results, int descriptor, std::uintmax_t size)
      : results_(results), descriptor_(descriptor), size_(size) {}

  // The caller closes the stream, before this object goes.
  FILE* open() {
    const auto read = [](void* self, char* bytes, std::size_t size) {
      return static_cast<CaptureStream*>(self)->read(bytes, size);
    };
    return fopencookie(this, "rb", {.read = read});
  }

 private:
  ssize_t read(char* bytes, std::size_t size) {
    while (!stop_requested()) {
      if (reads_++ % reads_a_tick == 0) results_.tick(percent_of(offset_, size_));
      pollfd wanted{descriptor_, POLLIN};
      if (poll(&wanted, 1, capture_poll_interval_ms) <= 0) continue;
      const ssize_t count = ::read(descriptor_, bytes, size);
      if (count < 0 && (errno == EAGAIN || errno == EINTR)) continue;
      offset_ += std::max<ssize_t>(count, 0);
      return count;
    }
    return 0;
  }

  static constexpr unsigned reads_a_tick = 16;

  InputResults& results_;
  int descriptor_;
  std::uintmax_t size_;
  std::uintmax_t offset_ = 0;
  unsigned reads_ = 0;
};

std::optional<capture::LinkType> link_type_of(pcap_t* capture) {
  switch (pcap_datalink(capture)) {
    case DLT_EN10MB:
      return capture::LinkType::ethernet;
    case DLT_LINUX_SLL:
      return capture::LinkType::linux_cooked;
    case DLT_LINUX_SLL2:
      return capture::LinkType::linux_cooked_2;
    case DLT_NULL:
    case DLT_LOOP:
      return capture::LinkType::loopback;
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
      return capture::LinkType::raw_ip;
    default:
      return std::nullopt;
  }
}

// libpcap has no error codes, so only its text tells this limit from damage.
std::string explain_error(const std::string& error) {
  if (error.find("of the first interface") == std::string::npos) {
    return "The capture is damaged: " + error;
  }
  return "libpcap cannot read a pcapng whose interfaces differ in link type or snapshot length (" +
         error +
         "). Save one interface at a time: tshark -r FILE -Y 'frame.interface_id == 0' -F pcap -w "
         "one.pcap";
}

// Opened with nanosecond precision, libpcap puts nanoseconds in tv_usec.
GstClockTime time_of(const pcap_pkthdr& header) {
  return static_cast<GstClockTime>(header.ts.tv_sec) * GST_SECOND +
         static_cast<GstClockTime>(header.ts.tv_usec);
}

void read_packets(pcap_t* capture, capture::LinkType link_type, Flows& flows,
                  InputResults& results) {
  std::optional<GstClockTime> start;
  while (!results.has_failed()) {
    pcap_pkthdr* header = nullptr;
    const u_char* data = nullptr;
    const int result = pcap_next_ex(capture, &header, &data);
    if (stop_requested()) return;
    if (result == PCAP_ERROR && std::feof(pcap_file(capture)) != 0) {
      results.note_partial("The capture ends in the middle of a packet.");
    } else if (result == PCAP_ERROR) {
      results.fail(explain_error(pcap_geterr(capture)));
    }
    if (result != 1) return;

    const GstClockTime time = time_of(*header);
    if (!start) start = time;
    if (const auto packet = capture::read_packet(link_type, {data, header->caplen})) {
      flows.add(*packet, time - std::min(time, *start), header->caplen < header->len);
    }
  }
}

}  // namespace

void read_capture(InputResults& results, int descriptor, std::uintmax_t size) {
  CaptureStream stream(results, descriptor, size);
  FILE* file = stream.open();
  char problem[PCAP_ERRBUF_SIZE] = "";
  // libpcap closes the stream with the capture, but not when it fails to open one.
  const Owned<pcap_t, pcap_close> capture(
      pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, problem));
  if (!capture) {
    std::fclose(file);
    if (!stop_requested()) results.fail(explain_error(problem));
    return;
  }
  const auto link_type = link_type_of(capture.get());
  if (!link_type) {
    return results.fail(std::string("The capture's link type is not supported: ") +
                        pcap_datalink_val_to_description_or_dlt(pcap_datalink(capture.get())) +
                        ". Capture on Ethernet, or with tcpdump -i any.");
  }

  Graph graph(results);
  // Nothing in a capture ties a flow of audio to one of video, so each is a main track.
  RecordCollector collector(graph, receiver_options(results), TrackRole::main);
  Flows flows(collector.receiver(), results);
  graph.play();
  read_packets(capture.get(), *link_type, flows, results);
  flows.finish();
  collector.finish();
}

}  // namespace cammeta::dump
