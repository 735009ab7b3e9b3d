// SPDX-License-Identifier: LGPL-2.1-or-later
#include "meta/silence_hint.h"

#include "vendors/vendors.h"

namespace cammeta {
namespace {

const char* advice_on_origin(StreamOrigin origin, bool reads_every_maker) {
  switch (origin) {
    case StreamOrigin::recording:
      return " A recording keeps what came in RTP or in the ONVIF metadata track only if it was "
             "made with the records, by cammetaclipsink or with cammetainsert ahead of the muxer. "
             "Re-encoding removes what the camera put in the video.";
    case StreamOrigin::rtsp_without_onvif_track:
      return " This address offers no ONVIF metadata track, in which most cameras send their "
             "alarms. Use the maker's URL for that track, or onvif://HOST.";
    case StreamOrigin::rtsp_with_onvif_track:
      return " The ONVIF metadata track is silent. Turn on events or analytics in the camera's "
             "metadata settings.";
    case StreamOrigin::http_camera:
      return " Most cameras send their alarms in the ONVIF metadata track, which comes only over "
             "RTSP.";
    case StreamOrigin::unknown:
      break;
  }
  return reads_every_maker ? " Most cameras send their alarms in the ONVIF metadata track, which "
                             "cammetasrc and cammetaonvifcombiner read."
                           : "";
}

}  // namespace

std::string silence_advice(VendorList vendors, std::optional<Carrier> carrier,
                           StreamOrigin origin) {
  const bool reads_every_maker = vendors.size() == all_vendors().size();
  std::string text = advice_on_origin(origin, reads_every_maker);
  // The camera's settings cannot help a recording, unless the user has named its maker.
  if (origin == StreamOrigin::recording && reads_every_maker) return text;

  const bool reads_rtp = carrier == Carrier::rtp_extension;
  const bool is_rtsp = origin == StreamOrigin::rtsp_without_onvif_track ||
                       origin == StreamOrigin::rtsp_with_onvif_track;
  if (reads_rtp || origin == StreamOrigin::rtsp_without_onvif_track) {
    text +=
        " A relay or a recorder between here and the camera may drop RTP header extensions and "
        "the metadata track, so try the camera's own address.";
  }
  for (const Vendor* vendor : vendors) {
    const bool fits = !reads_every_maker || !carrier || vendor->reads.contains(*carrier) ||
                      (is_rtsp && vendor->reads.contains(Carrier::rtp_extension));
    if (fits && vendor->how_to_enable) text.append(" ").append(vendor->how_to_enable);
  }
  if (reads_rtp) {
    text +=
        " On RTP only the header extension is read: metadata inside the video needs an element "
        "after the depayloader.";
  }
  return text;
}

}  // namespace cammeta
