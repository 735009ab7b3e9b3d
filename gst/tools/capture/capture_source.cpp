// pcap and pcapng files. Packets are pushed from this thread, so flows stay in step.

#include <pcap/pcap.h>

#include <algorithm>
#include <cstdio>

#include "tools/capture/flows.h"
#include "tools/input/sources.h"
#include "tools/stop.h"

namespace cammeta::dump {
namespace {

constexpr unsigned packets_a_tick = 256;

// Opened with nanosecond precision, libpcap puts nanoseconds in tv_usec.
GstClockTime time_of(const pcap_pkthdr& header) {
  return static_cast<GstClockTime>(header.ts.tv_sec) * GST_SECOND +
         static_cast<GstClockTime>(header.ts.tv_usec);
}

void read_packets(pcap_t* capture, std::uintmax_t size, Flows& flows, Journal& journal) {
  const int link_type = pcap_datalink(capture);
  FILE* file = pcap_file(capture);
  std::optional<GstClockTime> start;
  for (unsigned count = 1; !stop_requested() && !journal.has_failed(); ++count) {
    pcap_pkthdr* header = nullptr;
    const u_char* data = nullptr;
    const int result = pcap_next_ex(capture, &header, &data);
    if (result == PCAP_ERROR && std::feof(file) != 0) {
      journal.say("The capture ends in the middle of a packet.");
    } else if (result == PCAP_ERROR) {
      journal.fail(std::string("The capture is damaged: ") + pcap_geterr(capture));
    }
    if (result != 1) return;

    const GstClockTime time = time_of(*header);
    if (!start) start = time;
    if (const auto packet = read_packet(link_type, {data, header->caplen})) {
      flows.add(*packet, time - std::min(time, *start));
    }
    if (count % packets_a_tick == 0) journal.tick(percent_of(ftello(file), size));
  }
}

}  // namespace

void read_capture(Journal& journal, std::uintmax_t size) {
  char problem[PCAP_ERRBUF_SIZE] = "";
  const Owned<pcap_t, pcap_close> capture(pcap_open_offline_with_tstamp_precision(
      journal.location().target().c_str(), PCAP_TSTAMP_PRECISION_NANO, problem));
  if (!capture) return journal.fail(std::string("The capture is damaged: ") + problem);
  if (const int link_type = pcap_datalink(capture.get()); !is_known_link_type(link_type)) {
    return journal.fail(std::string("The capture's link type is not supported: ") +
                        pcap_datalink_val_to_description_or_dlt(link_type) +
                        ". Capture on Ethernet, or with tcpdump -i any.");
  }

  Graph graph(journal);
  Router router(graph);
  Flows flows(router, journal);
  graph.play();
  read_packets(capture.get(), size, flows, journal);
  flows.finish();
  router.finish();
}

}  // namespace cammeta::dump
