// The GObject shell round ElementState, and the plugin that registers it.
#include "element_state.h"

namespace platematte::gst {
namespace {

struct Element {
  GstElement parent;
  GstPad* sink;
  GstPad* source;
  ElementState* state;  // null only if there was no memory for it
};

enum PropertyId : guint { kStats = 1, kFirstSetting };

GstElementClass* parentClass = nullptr;

Element& elementOf(void* object) { return *static_cast<Element*>(object); }

/// Runs work(state) for a C caller.
template <class Result, class Work>
Result withState(void* object, Result failed, const Work& work) {
  Element& self = elementOf(object);
  return guarded(&self.parent, failed, [&]() -> Result {
    if (self.state == nullptr) throw std::bad_alloc();
    return work(*self.state);
  });
}

template <class Work>
bool tryWithState(void* object, const Work& work) {
  return withState(object, false, [&](ElementState& state) {
    work(state);
    return true;
  });
}

GstFlowReturn onBuffer(GstPad* /*pad*/, GstObject* parent, GstBuffer* buffer) {
  Handle<GstBuffer> owned(buffer);
  return withState(parent, GST_FLOW_ERROR,
                   [&](ElementState& state) { return state.chain(std::move(owned)); });
}

gboolean onEvent(GstPad* /*pad*/, GstObject* parent, GstEvent* event) {
  Handle<GstEvent> owned(event);
  return withState(parent, FALSE, [&](ElementState& state) {
    return state.event(std::move(owned)) ? TRUE : FALSE;
  });
}

void answerCaps(GstPad* pad, GstPad* other, GstQuery* query, bool opaque) {
  const auto templateOf = [&](GstPad* side) {
    return GST_PAD_IS_SINK(side) ? inputTemplate() : outputTemplate(opaque);
  };
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  const Handle<GstCaps> otherTemplate = templateOf(other);
  const Handle<GstCaps> otherSide(gst_pad_peer_query_caps(other, otherTemplate.get()));
  const Handle<GstCaps> ownTemplate = templateOf(pad);
  Handle<GstCaps> caps = acrossElement(otherSide.get(), ownTemplate.get());
  if (filter != nullptr)
    caps.reset(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result(query, caps.get());
}

bool answerLatency(const ElementState& state, GstPad* sink, GstQuery* query) {
  if (gst_pad_peer_query(sink, query) == FALSE) return false;
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
  gst_query_parse_latency(query, &live, &least, &most);
  const auto [delay, held] = state.latency();
  gst_query_set_latency(query, live, least + delay,
                        GST_CLOCK_TIME_IS_VALID(most) ? most + held : most);
  return true;
}

gboolean onQuery(GstPad* pad, GstObject* parent, GstQuery* query) {
  const Element& self = elementOf(parent);
  return withState(parent, FALSE, [&](ElementState& state) -> gboolean {
    const GstQueryType type = GST_QUERY_TYPE(query);
    if (type == GST_QUERY_CAPS) {
      answerCaps(pad, pad == self.sink ? self.source : self.sink, query, state.opaque());
      return TRUE;
    }
    if (type == GST_QUERY_LATENCY && pad == self.source)
      return answerLatency(state, self.sink, query) ? TRUE : FALSE;
    if (type == GST_QUERY_ALLOCATION && pad == self.sink)
      return proposeAllocation(query, state.capacity()) ? TRUE : FALSE;
    if ((gst_query_type_get_flags(type) & GST_QUERY_TYPE_SERIALIZED) != 0 && pad == self.sink)
      state.drain();
    return gst_pad_query_default(pad, parent, query);
  });
}

gboolean onActivate(GstPad* /*pad*/, GstObject* parent, GstPadMode mode, gboolean active) {
  return withState(parent, FALSE, [&](ElementState& state) {
    return mode == GST_PAD_MODE_PUSH && state.activate(active != FALSE) ? TRUE : FALSE;
  });
}

GstStateChangeReturn changeState(GstElement* element, GstStateChange change) {
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED &&
      !tryWithState(element, [](ElementState& state) { state.open(); })) {
    tryWithState(element, [](ElementState& state) { state.close(); });
    return GST_STATE_CHANGE_FAILURE;
  }
  const GstStateChangeReturn result = parentClass->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY)
    tryWithState(element, [](ElementState& state) { state.close(); });
  return result;
}

void setProperty(GObject* object, guint id, const GValue* value, GParamSpec* /*spec*/) {
  tryWithState(object, [&](ElementState& state) { state.setProperty(id - kFirstSetting, value); });
}

void getProperty(GObject* object, guint id, GValue* value, GParamSpec* /*spec*/) {
  tryWithState(object, [&](const ElementState& state) {
    if (id == kStats) {
      g_value_take_boxed(value, state.stats().release());
    } else {
      state.getProperty(id - kFirstSetting, value);
    }
  });
}

void capturePlate(GstElement* element) {
  tryWithState(element, [](ElementState& state) { state.capturePlate(); });
}

gboolean savePlate(GstElement* element, const gchar* path) {
  return withState(element, FALSE, [&](const ElementState& state) {
    return state.savePlate(path != nullptr ? path : "") ? TRUE : FALSE;
  });
}

void finalize(GObject* object) {
  delete elementOf(object).state;
  G_OBJECT_CLASS(parentClass)->finalize(object);
}

void initInstance(GTypeInstance* instance, gpointer elementClass) {
  Element& self = elementOf(instance);
  const auto addPad = [&](const char* name) {
    GstPad* pad = gst_pad_new_from_template(
        gst_element_class_get_pad_template(GST_ELEMENT_CLASS(elementClass), name), name);
    gst_pad_set_query_function(pad, onQuery);
    gst_element_add_pad(&self.parent, pad);
    return pad;
  };
  self.sink = addPad("sink");
  self.source = addPad("src");
  gst_pad_set_chain_function(self.sink, onBuffer);
  gst_pad_set_event_function(self.sink, onEvent);
  gst_pad_set_activatemode_function(self.source, onActivate);
  self.state = guarded<ElementState*>(&self.parent, nullptr, [&] {
    return new ElementState(&self.parent, self.sink, self.source);
  });
}

void initClass(gpointer elementClass, gpointer /*data*/) {
  parentClass = GST_ELEMENT_CLASS(g_type_class_peek_parent(elementClass));
  GObjectClass* objects = G_OBJECT_CLASS(elementClass);
  objects->set_property = setProperty;
  objects->get_property = getProperty;
  objects->finalize = finalize;
  installSettings(objects, kFirstSetting);
  g_object_class_install_property(
      objects, kStats,
      g_param_spec_boxed(
          "stats", "Statistics",
          "Frames, mean iterations, residual and seconds per stage, and the plate's fit",
          GST_TYPE_STRUCTURE, static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)));

  const GType type = G_TYPE_FROM_CLASS(elementClass);
  const auto action = static_cast<GSignalFlags>(G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION);
  g_signal_new_class_handler("capture-plate", type, action, G_CALLBACK(capturePlate), nullptr,
                             nullptr, nullptr, G_TYPE_NONE, 0);
  g_signal_new_class_handler("save-plate", type, action, G_CALLBACK(savePlate), nullptr, nullptr,
                             nullptr, G_TYPE_BOOLEAN, 1, G_TYPE_STRING);

  GstElementClass* elements = GST_ELEMENT_CLASS(elementClass);
  elements->change_state = changeState;
  gst_element_class_set_static_metadata(
      elements, "Plate matte", "Filter/Effect/Video",
      "Gives video an alpha matte, from a picture of the empty scene", "The platematte developers");
  const auto addTemplate = [&](const char* name, GstPadDirection direction,
                               const Handle<GstCaps>& caps) {
    GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(
        elements, gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps.get()));
  };
  addTemplate("sink", GST_PAD_SINK, inputTemplate());
  addTemplate("src", GST_PAD_SRC, outputTemplate(true));
}

gboolean initPlugin(GstPlugin* plugin) {
  static const GType type =
      g_type_register_static_simple(GST_TYPE_ELEMENT, "GstPlatematte", sizeof(GstElementClass),
                                    initClass, sizeof(Element), initInstance, GTypeFlags{});
  return gst_element_register(plugin, "platematte", GST_RANK_NONE, type);
}

}  // namespace
}  // namespace platematte::gst

#define PACKAGE "platematte"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, platematte,
                  "Alpha mattes from a picture of the empty scene", platematte::gst::initPlugin,
                  PLATEMATTE_VERSION, "MIT/X11", "platematte", "platematte")
