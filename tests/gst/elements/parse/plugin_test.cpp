// SPDX-License-Identifier: LGPL-2.1-or-later
// What gst-inspect-1.0 shows, and what programs rely on.

#include <map>

#include "tests/gst/elements/parse/streams.h"

namespace cammeta {
namespace {

std::map<std::string, ObjectPtr<GstElement>> all_elements() {
  std::map<std::string, ObjectPtr<GstElement>> elements;
  const Owned<GList, gst_plugin_feature_list_free> features(
      gst_registry_get_feature_list_by_plugin(gst_registry_get(), "cammeta"));
  for (const GList* item = features.get(); item; item = item->next) {
    if (!GST_IS_ELEMENT_FACTORY(item->data)) continue;
    GstElement* element = gst_element_factory_create(GST_ELEMENT_FACTORY(item->data), nullptr);
    elements[GST_OBJECT_NAME(item->data)].reset(GST_ELEMENT(gst_object_ref_sink(element)));
  }
  return elements;
}

TEST(Plugin, EachElementDescribesItself) {
  const auto elements = all_elements();
  EXPECT_EQ(elements.size(), 16U);
  for (const auto& [name, element] : elements) {
    SCOPED_TRACE(name);
    EXPECT_THAT(GST_OBJECT_NAME(element.get()), testing::StartsWith(name));
    EXPECT_THAT(gst_element_get_metadata(element.get(), GST_ELEMENT_METADATA_KLASS),
                HasSubstr("/"));
    EXPECT_GT(strlen(gst_element_get_metadata(element.get(), GST_ELEMENT_METADATA_DESCRIPTION)),
              30U);

    // These three are the only elements that take their caps or their URI scheme.
    const bool is_autoplugged =
        name == "cammetasrc" || name == "vivotekdemux" || name == "vivotekh263parse";
    auto* factory = GST_PLUGIN_FEATURE(gst_element_get_factory(element.get()));
    EXPECT_EQ(gst_plugin_feature_get_rank(factory) != GST_RANK_NONE, is_autoplugged);

    const Owned<GSList, g_slist_free> categories(gst_debug_get_all_categories());
    EXPECT_TRUE(g_slist_find_custom(
        categories.get(), name.c_str(), [](gconstpointer category, gconstpointer wanted) {
          return g_strcmp0(static_cast<const GstDebugCategory*>(category)->name,
                           static_cast<const char*>(wanted));
        }));

    guint count = 0;
    const Owned<GParamSpec*, g_free> specs(
        g_object_class_list_properties(G_OBJECT_GET_CLASS(element.get()), &count));
    for (GParamSpec* spec : std::span(specs.get(), count)) {
      if (spec->owner_type != G_OBJECT_TYPE(element.get())) continue;
      EXPECT_GT(strlen(g_param_spec_get_blurb(spec)), 20U) << spec->name;
    }
  }
}

TEST(Plugin, ViewAndModelAreWhereTheirMakersAreRead) {
  const auto elements = all_elements();
  const auto having = [&](const char* property) {
    std::vector<std::string> names;
    for (const auto& [name, element] : elements) {
      GObjectClass* element_class = G_OBJECT_GET_CLASS(element.get());
      if (g_object_class_find_property(element_class, "message-trigger") &&
          g_object_class_find_property(element_class, property)) {
        names.push_back(name);
      }
    }
    return names;
  };
  EXPECT_THAT(having("model"), ElementsAre("cammetaonvifcombiner", "cammetaparse", "cammetasrc",
                                           "sonyuserdataparse"));
  EXPECT_THAT(having("view"), ElementsAre("cammetaonvifcombiner", "cammetaparse", "cammetasrc",
                                          "vivotekdemux", "vivotekextparse", "vivotekh263parse"));
}

}  // namespace
}  // namespace cammeta
