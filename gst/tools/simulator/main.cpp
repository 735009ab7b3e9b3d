// SPDX-License-Identifier: LGPL-2.1-or-later
// cammeta-simulator: a simulated Axis, Sony, Vivotek and ONVIF camera. It prints its URLs, one a
// line, and serves them until it is interrupted.

#include <glib-unix.h>

#include <clocale>
#include <cstdlib>
#include <memory>

#include "config.h"
#include "streams.h"
#if HAVE_ONVIF_SERVICE
#include "onvif_server.h"
#endif

namespace {

constexpr const char* viewer_role = "viewer";
constexpr int usual_rtsp_port = 8554;
constexpr int port_not_given = G_MININT;

struct SimulatorOptions {
  SimulatorOptions() = default;
  SimulatorOptions(const SimulatorOptions&) = delete;
  SimulatorOptions& operator=(const SimulatorOptions&) = delete;
  ~SimulatorOptions() {
    for (char* text : {address, user, password, start_time}) g_free(text);
  }

  char* address = nullptr;
  int port = usual_rtsp_port;
  int onvif_port = port_not_given;
  char* user = nullptr;
  char* password = nullptr;
  gboolean tcp_only = FALSE;
  int width = 640;
  int height = 480;
  int frame_rate = 25;
  char* start_time = nullptr;
};

int fail(const char* cause) {
  g_printerr("%s: %s\n", g_get_prgname(), cause);
  return EXIT_FAILURE;
}

bool parse_options(int argc, char** argv, SimulatorOptions& options, GError** error) {
  const GOptionEntry entries[] = {
    {"address", 'a', 0, G_OPTION_ARG_STRING, &options.address,
     "Listen on this address (default: 127.0.0.1, this machine alone)", "IP"},
    {"port", 'p', 0, G_OPTION_ARG_INT, &options.port,
     "Listen on this port, or with 0 on a free one (default: 8554)", "PORT"},
#if HAVE_ONVIF_SERVICE
    {"onvif-port", 0, 0, G_OPTION_ARG_INT, &options.onvif_port,
     "Serve ONVIF on this port (default: 8899, or a free one if --port is changed)", "PORT"},
#endif
    {"user", 0, 0, G_OPTION_ARG_STRING, &options.user, "Ask for this user name", "NAME"},
    {"password", 0, 0, G_OPTION_ARG_STRING, &options.password, "Ask for this password", "TEXT"},
    {"tcp-only", 0, 0, G_OPTION_ARG_NONE, &options.tcp_only, "Refuse RTP over UDP", nullptr},
    {"width", 0, 0, G_OPTION_ARG_INT, &options.width, "Picture width (default: 640)", "PIXELS"},
    {"height", 0, 0, G_OPTION_ARG_INT, &options.height, "Picture height (default: 480)", "PIXELS"},
    {"frame-rate", 0, 0, G_OPTION_ARG_INT, &options.frame_rate, "Frames a second (default: 25)",
     "N"},
    {"start-time", 0, 0, G_OPTION_ARG_STRING, &options.start_time,
     "The camera's clock when a client connects, in ISO 8601 (default: now)", "TIME"},
    {}
  };
  g_autoptr(GOptionContext) context = g_option_context_new("- a simulated RTSP camera");
  g_option_context_add_main_entries(context, entries, nullptr);
  g_option_context_add_group(context, gst_init_get_option_group());
  if (!g_option_context_parse(context, &argc, &argv, error)) return false;
  if (argc > 1) {
    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "Unexpected argument %s", argv[1]);
    return false;
  }
  if (!options.address) options.address = g_strdup("127.0.0.1");
  // cammeta looks on port 8899 by itself, and few other programs take it.
  if (options.onvif_port == port_not_given) {
    options.onvif_port = options.port == usual_rtsp_port ? 8899 : 0;
  }
  if (!options.start_time) options.start_time = g_strdup("now");
  return true;
}

bool is_time(const char* text) {
  g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
  g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(text, utc);
  return time || g_str_equal(text, "now");
}

// Null when there is none.
const char* find_fault(const SimulatorOptions& options) {
  // The bounds are those of JPEG over RTP.
  const auto is_side = [](int pixels) { return pixels >= 64 && pixels <= 2040 && pixels % 8 == 0; };
  if (!g_hostname_is_ip_address(options.address)) return "--address takes an IP address";
  if (options.port < 0 || options.port > G_MAXUINT16) return "--port takes 0 to 65535";
  if (options.onvif_port < 0 || options.onvif_port > G_MAXUINT16) {
    return "--onvif-port takes 0 to 65535";
  }
  if (!options.user != !options.password) return "--user and --password go together";
  if (!is_side(options.width) || !is_side(options.height)) {
    return "--width and --height take a multiple of 8 from 64 to 2040";
  }
  if (options.frame_rate < 1 || options.frame_rate > 100) return "--frame-rate takes 1 to 100";
  if (!is_time(options.start_time)) return "--start-time takes a time like 2024-01-15T12:00:00Z";
  g_autoptr(GstElementFactory) source = gst_element_factory_find("cammetatestsrc");
  return source ? nullptr : "The cammeta plugin was not found: set GST_PLUGIN_PATH to its folder";
}

void require_password(GstRTSPServer* server, const SimulatorOptions& options) {
  g_autoptr(GstRTSPAuth) auth = gst_rtsp_auth_new();
  g_autoptr(GstRTSPToken) token =
      gst_rtsp_token_new(GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, viewer_role, nullptr);
  gst_rtsp_auth_set_supported_methods(auth, GST_RTSP_AUTH_DIGEST);
  gst_rtsp_auth_add_digest(auth, options.user, options.password, token);
  gst_rtsp_server_set_auth(server, auth);
}

void mount(GstRTSPServer* server, const std::vector<Stream>& streams,
           const SimulatorOptions& options) {
  // Without a pool, the UDP sockets would listen on every address.
  g_autoptr(GstRTSPAddressPool) pool = gst_rtsp_address_pool_new();
  gst_rtsp_address_pool_add_range(pool, options.address, options.address, 20000, 29999, 0);
  g_autoptr(GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points(server);
  for (const Stream& stream : streams) {
    GstRTSPMediaFactory* factory = new_stream_factory(stream);
    gst_rtsp_media_factory_set_address_pool(factory, pool);
    gst_rtsp_media_factory_set_protocols(
        factory, static_cast<GstRTSPLowerTrans>(GST_RTSP_LOWER_TRANS_TCP |
                                                (options.tcp_only ? 0 : GST_RTSP_LOWER_TRANS_UDP)));
    gst_rtsp_media_factory_add_role(factory, viewer_role, GST_RTSP_PERM_MEDIA_FACTORY_ACCESS,
                                    G_TYPE_BOOLEAN, TRUE, GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT,
                                    G_TYPE_BOOLEAN, TRUE, nullptr);
    gst_rtsp_mount_points_add_factory(mounts, stream.path.c_str(), factory);
  }
}

std::string url_of(const char* scheme, const char* address, int port, const std::string& path) {
  g_autofree char* url =
      g_uri_join(G_URI_FLAGS_NONE, scheme, nullptr, address, port, path.c_str(), nullptr, nullptr);
  return url;
}

gboolean drop_expired_sessions(gpointer sessions) {
  gst_rtsp_session_pool_cleanup(GST_RTSP_SESSION_POOL(sessions));
  return G_SOURCE_CONTINUE;
}

// When a write to a vanished client fails, the server queues a call to close it, but holds no
// reference for that call. So each client is kept until such calls have run.
void keep_client_a_while(GstRTSPClient* client, gpointer /*data*/) {
  const auto let_go = [](gpointer /*client*/) -> gboolean { return G_SOURCE_REMOVE; };
  g_timeout_add_seconds_full(G_PRIORITY_LOW, 2, let_go, g_object_ref(client), g_object_unref);
}

void watch_client(GstRTSPServer* /*server*/, GstRTSPClient* client, gpointer /*data*/) {
  g_signal_connect(client, "closed", G_CALLBACK(keep_client_a_while), nullptr);
}

gboolean set_flag(gpointer flag) {
  *static_cast<bool*>(flag) = true;
  return G_SOURCE_CONTINUE;
}

void hang_up(GstRTSPServer* server, GstRTSPSessionPool* sessions) {
  const auto remove = [](auto* /*owner*/, auto* /*item*/, gpointer /*data*/) {
    return GST_RTSP_FILTER_REMOVE;
  };
  gst_rtsp_server_client_filter(server, remove, nullptr);
  gst_rtsp_session_pool_filter(sessions, remove, nullptr);
  while (g_main_context_pending(nullptr)) g_main_context_iteration(nullptr, FALSE);
}

}  // namespace

int main(int argc, char** argv) {
  std::setlocale(LC_ALL, "");
  SimulatorOptions options;
  g_autoptr(GError) error = nullptr;
  if (!parse_options(argc, argv, options, &error)) return fail(error->message);
  if (const char* fault = find_fault(options)) return fail(fault);

  g_autoptr(GstRTSPServer) server = gst_rtsp_server_new();
  gst_rtsp_server_set_address(server, options.address);
  gst_rtsp_server_set_service(server, std::to_string(options.port).c_str());
  // Clients are served from this thread, so that none is in mid-request when we leave.
  g_autoptr(GstRTSPThreadPool) threads = gst_rtsp_server_get_thread_pool(server);
  gst_rtsp_thread_pool_set_max_threads(threads, 0);
  g_signal_connect(server, "client-connected", G_CALLBACK(watch_client), nullptr);
  if (options.user) require_password(server, options);
  const Scene scene{options.width, options.height, options.frame_rate, options.start_time};
  std::vector<Stream> streams = available_streams(scene);
#if HAVE_ONVIF_SERVICE
  // The stream's pipeline may outlast main().
  const auto pull_points = std::make_shared<PullPoints>();
  std::optional<Stream> profile = pull_point_stream(scene);
  if (profile) {
    profile->on_events = [=](std::string_view document) { pull_points->publish(document); };
    profile->on_scene_end = [=] { pull_points->end_scene(); };
    streams.push_back(*profile);
  }
#endif
  mount(server, streams, options);

  g_autoptr(GSource) listener = gst_rtsp_server_create_source(server, nullptr, &error);
  if (!listener) return fail(error->message);
  g_source_attach(listener, nullptr);
  g_autoptr(GstRTSPSessionPool) sessions = gst_rtsp_server_get_session_pool(server);
  g_timeout_add_seconds(5, drop_expired_sessions, sessions);
  bool interrupted = false;
  for (const int signal : {SIGINT, SIGTERM}) g_unix_signal_add(signal, set_flag, &interrupted);

  const int rtsp_port = gst_rtsp_server_get_bound_port(server);
  std::string urls;
  for (const Stream& stream : streams) {
    urls += url_of("rtsp", options.address, rtsp_port, stream.path) + '\n';
  }
#if HAVE_ONVIF_SERVICE
  std::optional<OnvifServer> onvif;
  if (profile) {
    std::optional<Account> account;
    if (options.user) account = {options.user, options.password};
    const auto port = onvif.emplace(*profile, rtsp_port, account, *pull_points)
                          .listen(options.address, options.onvif_port, &error);
    if (!port) return fail(error->message);
    urls += url_of("onvif", options.address, *port, "") + '\n';
  }
#endif
  g_print("%s", urls.c_str());
  while (!interrupted) g_main_context_iteration(nullptr, TRUE);

  g_source_destroy(listener);
  hang_up(server, sessions);
  return EXIT_SUCCESS;
}
