// SPDX-License-Identifier: LGPL-2.1-or-later
// Cameras have self-signed certificates, which a user trusts by their fingerprint.
#pragma once

#include <gio/gio.h>
#include <gst/gst.h>

#include <optional>
#include <string>

#include "support/owners.h"

namespace cammeta {

// A value for the `tls-database` property of rtspsrc or souphttpsrc. It accepts the certificate
// with that SHA-256, in lower-case hexadecimal, and otherwise what the system trusts.
ObjectPtr<GTlsDatabase> new_certificate_check(const std::string& fingerprint);

// Has an rtspsrc or a souphttpsrc judge certificates by such a database.
void apply_certificate_check(GstElement* source, GTlsDatabase* check);

// If such a database, which may be null, has refused a certificate, says so and shows its
// fingerprint.
std::optional<std::string> explain_refused_certificate(GTlsDatabase* check);

}  // namespace cammeta
