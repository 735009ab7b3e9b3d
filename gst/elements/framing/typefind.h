// SPDX-License-Identifier: LGPL-2.1-or-later
// Typefinders for Vivotek's 3000 and 6000 series. They register like one element.
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(vivotek_typefind);
