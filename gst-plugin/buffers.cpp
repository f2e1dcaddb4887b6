#include "buffers.h"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace platematte::gst {
namespace {

/// Null if there is no memory, where GStreamer's own allocator would abort. It is zeroed, as
/// nothing else writes the padding of the rows.
GstBuffer* newBuffer(gsize size) noexcept {
  void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return nullptr;
  using Mapping = std::pair<void*, gsize>;
  auto* mapping = new (std::nothrow) Mapping(start, size);
  if (mapping == nullptr) {
    munmap(start, size);
    return nullptr;
  }
  return gst_buffer_new_wrapped_full(
      GstMemoryFlags{}, start, size, 0, size, mapping, [](gpointer data) {
        const std::unique_ptr<Mapping> old(static_cast<Mapping*>(data));
        munmap(old->first, old->second);
      });
}

GstFlowReturn allocate(GstBufferPool* pool, GstBuffer** buffer,
                       GstBufferPoolAcquireParams* /*params*/) {
  guint size = 0;
  gst_buffer_pool_config_get_params(Handle<GstStructure>(gst_buffer_pool_get_config(pool)).get(),
                                    nullptr, &size, nullptr, nullptr);
  *buffer = newBuffer(size);
  return *buffer != nullptr ? GST_FLOW_OK : GST_FLOW_ERROR;
}

GstBufferPool* newPool() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_BUFFER_POOL, "GstPlatemattePool", sizeof(GstBufferPoolClass),
      [](gpointer poolClass, gpointer) {
        GST_BUFFER_POOL_CLASS(poolClass)->alloc_buffer = allocate;
      },
      sizeof(GstBufferPool), nullptr, GTypeFlags{});
  return GST_BUFFER_POOL(gst_object_ref_sink(g_object_new(type, nullptr)));
}

void copyMetadata(GstBuffer* from, GstBuffer* to) {
  gst_buffer_copy_into(to, from, GST_BUFFER_COPY_METADATA, 0, static_cast<gsize>(-1));
}

}  // namespace

HeldFrame::HeldFrame(const GstVideoInfo& inputInfo, GstBuffer* inputBuffer,
                     const GstVideoInfo& outputInfo, Handle<GstBuffer> outputBuffer)
    : buffer(std::move(outputBuffer)),
      input(inputInfo, inputBuffer, GST_MAP_READ),
      output(outputInfo, buffer.get(), GST_MAP_READWRITE) {}

std::optional<double> secondsOf(const GstBuffer* buffer) {
  if (!GST_CLOCK_TIME_IS_VALID(buffer->pts)) return std::nullopt;
  return static_cast<double>(buffer->pts) / GST_SECOND;
}

OutputPool::OutputPool(GstCaps* caps, const GstVideoInfo& info) : pool_(newPool()) {
  GstStructure* config = gst_buffer_pool_get_config(pool_.get());
  gst_buffer_pool_config_set_params(config, caps, info.size, 0, 0);
  if (gst_buffer_pool_set_config(pool_.get(), config) == FALSE ||
      gst_buffer_pool_set_active(pool_.get(), TRUE) == FALSE)
    throw std::bad_alloc();
}

OutputPool::~OutputPool() { gst_buffer_pool_set_active(pool_.get(), FALSE); }

Handle<GstBuffer> OutputPool::outputFor(GstBuffer* input) {
  GstBuffer* acquired = nullptr;
  if (gst_buffer_pool_acquire_buffer(pool_.get(), &acquired, nullptr) != GST_FLOW_OK)
    throw std::bad_alloc();
  copyMetadata(input, acquired);
  return Handle<GstBuffer>(acquired);
}

Handle<GstBuffer> safeToHold(Handle<GstBuffer> buffer, int held) {
  if (buffer->pool == nullptr) return buffer;
  const Handle<GstStructure> config(gst_buffer_pool_get_config(buffer->pool));
  guint most = 0;
  gst_buffer_pool_config_get_params(config.get(), nullptr, nullptr, nullptr, &most);
  // Upstream needs some for itself: one to fill, and a decoder's references.
  constexpr guint kSpare = 4;
  if (most == 0 || most >= held + kSpare) return buffer;
  Handle<GstBuffer> copy(newBuffer(std::max<gsize>(gst_buffer_get_size(buffer.get()), 1)));
  GstMapInfo map;
  if (!copy || gst_buffer_map(copy.get(), &map, GST_MAP_WRITE) == FALSE) throw std::bad_alloc();
  gst_buffer_extract(buffer.get(), 0, map.data, map.size);
  gst_buffer_unmap(copy.get(), &map);
  // Asked for by itself, the metadata leaves out the metas that describe the memory.
  copyMetadata(buffer.get(), copy.get());
  GstVideoMeta* layout = gst_buffer_get_video_meta(buffer.get());
  if (layout != nullptr && gst_buffer_get_video_meta(copy.get()) == nullptr) {
    gst_buffer_add_video_meta_full(copy.get(), layout->flags, layout->format, layout->width,
                                   layout->height, layout->n_planes, layout->offset,
                                   layout->stride);
  }
  return copy;
}

bool proposeAllocation(GstQuery* query, int held) {
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(query, &caps, nullptr);
  GstVideoInfo info;
  if (caps == nullptr || gst_video_info_from_caps(&info, caps) == FALSE) return false;
  gst_query_add_allocation_pool(query, nullptr, info.size, held, 0);
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return true;
}

}  // namespace platematte::gst
