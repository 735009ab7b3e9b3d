// SPDX-License-Identifier: LGPL-2.1-or-later
// The one way to declare an element: a C++ class that holds its state and describes itself.
//
//   class Example : public ElementState<> {
//    public:
//     static constexpr const char* type_name = "GstCamMetaExample";
//     static ElementDescription describe();      // names, pad templates and properties
//     explicit Example(GstElement* element);     // adds the pads
//
//     // These three are optional.
//     static void set_up_class(ParentClass* klass);  // virtual functions and signals
//     static void add_interfaces(GType type);
//     GstStateChangeReturn change_state(GstStateChange transition);
//   };
//
//   GST_ELEMENT_REGISTER_DEFINE(example, "example", GST_RANK_NONE, element_type<Example>());
//
// The GObject owns one object of the class from its initialization to its finalization.
#pragma once

#include <gst/gst.h>

#include <string>
#include <type_traits>
#include <vector>

#include "support/properties.h"

namespace cammeta {

struct PadDescription {
  const char* name;
  GstPadDirection direction;
  GstPadPresence presence;
  std::string caps;
  GType pad_type = GST_TYPE_PAD;
};

struct ElementDescription {
  // The name of the debug category, which is that of the element's factory.
  const char* name;
  const char* long_name;
  const char* classification;
  const char* description;
  // Receives the element's debug category.
  GstDebugCategory** debug_category = nullptr;
  std::vector<PadDescription> pads;
  std::vector<Property> properties;
};

// The base of a state class. The arguments name the GObject class that the element derives from.
template <typename Instance = GstElement, typename Class = GstElementClass,
          GType (*GetType)() = gst_element_get_type>
class ElementState {
 public:
  using ParentClass = Class;

  struct InstanceStruct {
    Instance parent;
    ElementState* state;
  };

  static GType parent_type() { return GetType(); }
  static ParentClass* parent_class() {
    static auto* const parent = static_cast<ParentClass*>(g_type_class_peek(parent_type()));
    return parent;
  }

  ElementState(const ElementState&) = delete;
  ElementState& operator=(const ElementState&) = delete;

  GstElement* element() const { return element_; }
  Instance* instance() const { return reinterpret_cast<Instance*>(element_); }

 protected:
  explicit ElementState(GstElement* element) : element_(element) {}
  ~ElementState() = default;

  // Adds the pad that is always there under that name. The element owns it.
  GstPad* add_pad(const char* name) const {
    GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element_, name), name);
    gst_element_add_pad(element_, pad);
    return pad;
  }

  GstStateChangeReturn change_parent_state(GstStateChange transition) const {
    return GST_ELEMENT_CLASS(parent_class())->change_state(element_, transition);
  }

 private:
  GstElement* element_;
};

template <typename State>
State& state_of(gpointer element) {
  return static_cast<State&>(*static_cast<typename State::InstanceStruct*>(element)->state);
}

namespace detail {

template <typename Type, typename Owner>
Owner* owner_of(Type Owner::*member);
template <auto Member>
using OwnerOf = std::remove_pointer_t<decltype(owner_of(Member))>;

template <typename Result, typename... Arguments>
using Function = Result (*)(Arguments...);

template <auto Method>
struct VirtualFunction {
  template <typename Result, typename Self, typename... Arguments>
  operator Function<Result, Self*, Arguments...>() const {
    return [](Self* self, Arguments... arguments) -> Result {
      return (state_of<OwnerOf<Method>>(self).*Method)(arguments...);
    };
  }
};

template <auto Method>
struct PadFunction {
  template <typename Result, typename... Arguments>
  operator Function<Result, GstPad*, GstObject*, Arguments...>() const {
    return []([[maybe_unused]] GstPad* pad, GstObject* parent, Arguments... arguments) -> Result {
      auto& state = state_of<OwnerOf<Method>>(parent);
      if constexpr (std::is_invocable_v<decltype(Method), decltype(state), Arguments...>) {
        return (state.*Method)(arguments...);
      } else {
        return (state.*Method)(pad, arguments...);
      }
    };
  }
};

void apply_description(GstElementClass* klass, ElementDescription description);

template <typename State>
void init_class(gpointer klass, gpointer /*data*/) {
  G_OBJECT_CLASS(klass)->finalize = [](GObject* object) {
    delete &state_of<State>(object);
    G_OBJECT_CLASS(State::parent_class())->finalize(object);
  };
  apply_description(GST_ELEMENT_CLASS(klass), State::describe());
  if constexpr (requires { &State::change_state; }) {
    GST_ELEMENT_CLASS(klass)->change_state = VirtualFunction<&State::change_state>{};
  }
  if constexpr (requires { &State::set_up_class; }) {
    State::set_up_class(static_cast<typename State::ParentClass*>(klass));
  }
}

template <typename State>
void init_instance(GTypeInstance* instance, gpointer /*klass*/) {
  reinterpret_cast<typename State::InstanceStruct*>(instance)->state =
      new State(reinterpret_cast<GstElement*>(instance));
}

}  // namespace detail

// A method of the state class as a virtual function of the element:
//   klass->set_caps = virtual_function<&Example::set_caps>;
template <auto Method>
inline constexpr detail::VirtualFunction<Method> virtual_function;

// A method of the state class as a pad's function. It may take the pad as its first argument.
//   gst_pad_set_chain_function(sink, pad_function<&Example::chain>);
template <auto Method>
inline constexpr detail::PadFunction<Method> pad_function;

// Makes the properties that are kept in a `Guarded` member of the state class:
//   const auto property = properties_in<&Example::settings_>();
template <auto Member>
auto properties_in() {
  return PropertyMaker(
      +[](GObject * object) -> auto& { return state_of<detail::OwnerOf<Member>>(object).*Member; });
}

// Registers the element's GType on first use.
template <typename State>
GType element_type() {
  static const GType type = [] {
    const GType registered = g_type_register_static_simple(
        State::parent_type(), State::type_name, sizeof(typename State::ParentClass),
        detail::init_class<State>, sizeof(typename State::InstanceStruct),
        detail::init_instance<State>, {});
    if constexpr (requires { &State::add_interfaces; }) State::add_interfaces(registered);
    return registered;
  }();
  return type;
}

}  // namespace cammeta
