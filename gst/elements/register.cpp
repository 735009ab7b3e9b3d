// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/register.h"

#include "config.h"
#include "elements/clipsink/clip_sink.h"
#include "elements/combiner/combiner.h"
#include "elements/convert/convert.h"
#include "elements/extract/extract.h"
#include "elements/framing/demux.h"
#include "elements/framing/h263parse.h"
#include "elements/framing/m4vparse.h"
#include "elements/framing/typefind.h"
#include "elements/gate/gate.h"
#include "elements/insert/insert.h"
#include "elements/overlay/overlay.h"
#include "elements/parse/elements.h"
#include "elements/src/src.h"
#include "elements/testsrc/testsrc.h"
#include "meta/meta.h"

gboolean cammeta::register_elements(GstPlugin* plugin) {
  meta_info();

  gboolean registered = GST_ELEMENT_REGISTER(cammetasrc, plugin);

  registered &= GST_ELEMENT_REGISTER(axisseiparse, plugin);
  registered &= GST_ELEMENT_REGISTER(sonyuserdataparse, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotekextparse, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetaparse, plugin);

  registered &= GST_ELEMENT_REGISTER(cammetam4vparse, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotekdemux, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotekh263parse, plugin);
  registered &= GST_ELEMENT_REGISTER(vivotek_typefind, plugin);

  registered &= GST_ELEMENT_REGISTER(cammetaclipsink, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetaconvert, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetaextract, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetagate, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetainsert, plugin);
  registered &= GST_ELEMENT_REGISTER(cammetatestsrc, plugin);
#if HAVE_ONVIF
  registered &= GST_ELEMENT_REGISTER(cammetaonvifcombiner, plugin);
#endif
#if HAVE_OVERLAY
  registered &= GST_ELEMENT_REGISTER(cammetaoverlay, plugin);
#endif
  return registered;
}
