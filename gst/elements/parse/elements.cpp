// SPDX-License-Identifier: LGPL-2.1-or-later
// The parse elements read a camera's metadata from encoded video or from RTP. They attach it to
// each frame as a GstCamMeta, post its changes on the bus, and leave the video untouched.
// cammetaparse reads every maker, and each of the others reads one.
//
//   gst-launch-1.0 -m filesrc location=yard.mkv ! matroskademux ! cammetaparse ! fakesink
//   gst-launch-1.0 -m filesrc location=axis.h264 ! h264parse ! axisseiparse ! fakesink
//   gst-launch-1.0 -m filesrc location=sony.mkv ! matroskademux ! sonyuserdataparse ! fakesink
//   gst-launch-1.0 -m rtspsrc location=$CAMERA user-agent=RTPExPlayer ! vivotekextparse ! fakesink

#include "elements/parse/elements.h"

#include "elements/parse/parse_element.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

template <typename Definition>
class ParseElementOf : public ParseElement {
 public:
  static constexpr const char* type_name = Definition::type_name;
  static ElementDescription describe() { return ParseElement::describe(Definition::variant); }
  explicit ParseElementOf(GstElement* element) : ParseElement(element, Definition::variant) {}
};

struct AnyMaker {
  static constexpr const char* type_name = "GstCamMetaParse";
  static inline ParseVariant variant{
      "cammetaparse", "Camera metadata parser",
      "Reads the clock, motion windows, alarms and position that a camera of any known maker puts "
      "in its video",
      all_vendors()};
};

struct Axis {
  static constexpr const char* type_name = "GstAxisSeiParse";
  static inline ParseVariant variant{
      "axisseiparse", "Axis metadata parser",
      "Reads the clock, motion, inputs and alarms that Axis cameras put in their video",
      vendor_named("axis")};
};

struct Sony {
  static constexpr const char* type_name = "GstSonyUserDataParse";
  static inline ParseVariant variant{
      "sonyuserdataparse", "Sony metadata parser",
      "Reads the clock, alarms and PTZ position that Sony cameras put in their video",
      vendor_named("sony")};
};

struct Vivotek {
  static constexpr const char* type_name = "GstVivotekExtParse";
  static inline ParseVariant variant{
      "vivotekextparse", "Vivotek metadata parser",
      "Reads the clock, motion windows, ports and alarms that Vivotek cameras put in RTP, JPEG and "
      "H.263",
      vendor_named("vivotek")};
};

template <typename Definition>
GType parse_type() {
  return element_type<ParseElementOf<Definition>>();
}

}  // namespace
}  // namespace cammeta

GST_ELEMENT_REGISTER_DEFINE(cammetaparse, "cammetaparse", GST_RANK_NONE,
                            cammeta::parse_type<cammeta::AnyMaker>());
GST_ELEMENT_REGISTER_DEFINE(axisseiparse, "axisseiparse", GST_RANK_NONE,
                            cammeta::parse_type<cammeta::Axis>());
GST_ELEMENT_REGISTER_DEFINE(sonyuserdataparse, "sonyuserdataparse", GST_RANK_NONE,
                            cammeta::parse_type<cammeta::Sony>());
GST_ELEMENT_REGISTER_DEFINE(vivotekextparse, "vivotekextparse", GST_RANK_NONE,
                            cammeta::parse_type<cammeta::Vivotek>());
