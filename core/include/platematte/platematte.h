/* The C API. It is C99, and none of its types has a layout that a program can see.
 *
 *     platematte_options_set_picture(options, "plate", plate);
 *     platematte_options_set(options, "window", "1");
 *     platematte_stream_new(options, input, output, &stream);
 *     for each frame:
 *       platematte_stream_feed(stream, input, output, seconds);
 *       platematte_stream_fetch(stream, 1, summary);
 *
 * A handle is for one thread at a time, unless its calls say otherwise. A call that returns a
 * status refuses null pointers. The others take a null handle, and return 0 or null for it. */
#ifndef PLATEMATTE_PLATEMATTE_H
#define PLATEMATTE_PLATEMATTE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using) */

/* Errors are negative. */
typedef enum platematte_status {
  PLATEMATTE_OK = 0,
  PLATEMATTE_AGAIN = 1,            /* Not now. The call says what must happen first. */
  PLATEMATTE_NEEDS_NEW_STREAM = 2, /* See platematte_stream_configure(). */
  PLATEMATTE_ERROR_INVALID = -1,   /* Bad input, or bad use of the library. */
  PLATEMATTE_ERROR_MEMORY = -2,
  PLATEMATTE_ERROR_OTHER = -3
} platematte_status;

typedef enum platematte_option_type {
  PLATEMATTE_TYPE_BOOLEAN = 0,
  PLATEMATTE_TYPE_INTEGER = 1,
  PLATEMATTE_TYPE_NUMBER = 2,
  PLATEMATTE_TYPE_CHOICE = 3,    /* One of its choices. As a number, that choice's place. */
  PLATEMATTE_TYPE_FLAGS = 4,     /* Any of its choices, joined by +. As a number, a bit for each. */
  PLATEMATTE_TYPE_CONSTANTS = 5, /* Numbers by name, as lambda3=2,rho=0.5. */
  PLATEMATTE_TYPE_PICTURE = 6    /* One with choices also takes those as text, and colours. */
} platematte_option_type;

typedef struct platematte_option platematte_option;   /* A row of the table of options. */
typedef struct platematte_options platematte_options; /* A value for each of them. */
typedef struct platematte_picture platematte_picture;
typedef struct platematte_stream platematte_stream;
typedef struct platematte_summary platematte_summary; /* What became of one frame. */

/* NOLINTEND(modernize-use-using) */
#pragma GCC visibility push(default)

/* As in "0.3.0". */
const char* platematte_version(void);

/* The cause of this thread's last error. It stays valid until the thread's next error. */
const char* platematte_error_message(void);

/* ---- The table of options, from which a host can build its dialog. Its strings last for ever. */

/* The rows from 0 on, and then null. Later versions have more rows, and may have more types. */
const platematte_option* platematte_option_at(size_t index);
const char* platematte_option_name(const platematte_option* option);
const char* platematte_option_title(const platematte_option* option);
const char* platematte_option_help(const platematte_option* option);
platematte_option_type platematte_option_type_of(const platematte_option* option);
/* The range of its value as a number. Its default is what a new platematte_options holds. */
double platematte_option_low(const platematte_option* option);
double platematte_option_high(const platematte_option* option);
/* The choices from 0 on, and then null. */
const char* platematte_option_choice_name(const platematte_option* option, size_t index);
const char* platematte_option_choice_help(const platematte_option* option, size_t index);
/* Whether a change of it needs a new stream. */
int platematte_option_is_fixed(const platematte_option* option);

/* ---- Pictures.
 *
 * Packed formats are named in byte order. Samples of more than 8 bits are little-endian words.
 *   read and written: rgba bgra argb ayuv a420 a444_10 rgba64
 *   read, and written with the option `over`: rgbx bgrx i420 y444 i420_10 y444_10
 *   read only: rgb bgr xrgb xbgr abgr gray8 yv12 nv12 yuy2 uyvy y42b i422_10 p010 */

/* A picture with pixels of its own, which are zero at first. Its rows have no padding. */
platematte_status platematte_picture_new(const char* format, int width, int height,
                                         platematte_picture** picture);
/* A picture of your pixels, which are not copied. Both arrays have an entry for each of the
 * format's planes. Strides are in bytes, and are negative for a picture stored bottom-up. */
platematte_status platematte_picture_wrap(const char* format, int width, int height,
                                          uint8_t* const* planes, const ptrdiff_t* strides,
                                          platematte_picture** picture);
void platematte_picture_free(platematte_picture* picture);

/* The matrix is bt601, bt709 (at first), bt2020, smpte240m or fcc. The range is limited, full or
 * automatic (at first), which is limited for YUV alone. */
platematte_status platematte_picture_set_colours(platematte_picture* picture, const char* matrix,
                                                 const char* range);
/* A pixel's width over its height, which is 1 at first. */
platematte_status platematte_picture_set_pixel_aspect(platematte_picture* picture, double aspect);

int platematte_picture_width(const platematte_picture* picture);
int platematte_picture_height(const platematte_picture* picture);
/* Null and 0 for a plane that the format lacks. */
uint8_t* platematte_picture_plane(const platematte_picture* picture, int plane);
ptrdiff_t platematte_picture_stride(const platematte_picture* picture, int plane);

/* ---- Values of options. Names take _ for -. A call that fails changes nothing. */

platematte_status platematte_options_new(platematte_options** options);
void platematte_options_free(platematte_options* options);

/* Takes text as a user types it, in any locale. Empty text unsets a picture. */
platematte_status platematte_options_set(platematte_options* options, const char* name,
                                         const char* text);
platematte_status platematte_options_set_number(platematte_options* options, const char* name,
                                                double value);
/* Copies a picture, of any size and format. */
platematte_status platematte_options_set_picture(platematte_options* options, const char* name,
                                                 const platematte_picture* picture);

/* Sets the plate to a panorama, which is clear where nothing was seen. The geometry is the text of
 * the chunk "platematte-panorama" in the PNG file that `platematte plate` writes. */
platematte_status platematte_options_set_panorama(platematte_options* options,
                                                  const platematte_picture* picture,
                                                  const char* geometry);

/* The text stays valid until this is next called on these options, or they are freed. */
platematte_status platematte_options_get(platematte_options* options, const char* name,
                                         const char** text);
platematte_status platematte_options_get_number(const platematte_options* options, const char* name,
                                                double* value);

/* ---- Streams. A stream mattes one video, and gives its frames back in the order in which they
 * went in. One thread may fetch while another makes the other calls. */

/* Of the two pictures only the size, format, colours and pixel aspect are used. Every frame must
 * have those. The options are copied. */
platematte_status platematte_stream_new(const platematte_options* options,
                                        const platematte_picture* input,
                                        const platematte_picture* output,
                                        platematte_stream** stream);
/* Waits for the work that is under way. All pixels are then yours again. */
void platematte_stream_free(platematte_stream* stream);

/* The options hold from the next frame that is fed. A picture is taken up only if it has been set
 * since the stream last saw that option. Returns PLATEMATTE_NEEDS_NEW_STREAM, and changes nothing,
 * if a fixed option differs. */
platematte_status platematte_stream_configure(platematte_stream* stream,
                                              const platematte_options* options);

/* Starts on a frame, whose time is in seconds, or NAN if it is unknown. The output gets straight
 * alpha, and must not overlap the input. After PLATEMATTE_OK the pixels of both are borrowed until
 * the frame is fetched or flushed; a handle that only wraps them may be freed at once.
 * PLATEMATTE_AGAIN means that the stream is full: fetch a frame first. */
platematte_status platematte_stream_feed(platematte_stream* stream, const platematte_picture* input,
                                         platematte_picture* output, double seconds);
/* Takes the oldest frame, and describes it in the summary, which may be null. PLATEMATTE_AGAIN
 * means that there is none, or that it needs more frames or a drain, or, without `wait`, that it is
 * not finished. After an error that frame is gone. */
platematte_status platematte_stream_fetch(platematte_stream* stream, int wait,
                                          platematte_summary* summary);
/* Lets every frame fed so far finish. Feeding may go on afterwards. */
platematte_status platematte_stream_drain(platematte_stream* stream);
/* Discards every frame that has not been fetched. What was learned of the plate is kept. */
platematte_status platematte_stream_flush(platematte_stream* stream);

/* How many later frames must be fed before a frame can be fetched without a drain. */
int platematte_stream_delay(const platematte_stream* stream);
/* The most frames that are held at once. */
int platematte_stream_capacity(const platematte_stream* stream);

/* Before the first frame: takes over all that an earlier stream of the same camera has learned of
 * the scene. That stream is drained, and no other thread may be feeding it. */
platematte_status platematte_stream_inherit(platematte_stream* stream, platematte_stream* earlier);
/* Forgets the plate, and takes a new one from the next few frames. */
platematte_status platematte_stream_capture_plate(platematte_stream* stream);
/* The plate as learned so far, as a new rgba64 picture. PLATEMATTE_AGAIN before the first frame.
 * Any thread may call it. */
platematte_status platematte_stream_get_plate(const platematte_stream* stream,
                                              platematte_picture** plate);

/* ---- Summaries. Their fields have the names of those in the element's messages. */

platematte_status platematte_summary_new(platematte_summary** summary);
void platematte_summary_free(platematte_summary* summary);

/* The plate's state: "fits", "mismatch" (the matte is transparent) or "relearning". */
const char* platematte_summary_state(const platematte_summary* summary);
/* The fields are learned, fit, shift-x, shift-y, gain, cover, motion, disagreement, iterations,
 * residual, objects (their number) and rejected (1 on the frame at which a given plate that never
 * fitted is given up). */
platematte_status platematte_summary_get(const platematte_summary* summary, const char* field,
                                         double* value);
/* The fields are id, x, y, width, height, area, still, hidden and merged. */
platematte_status platematte_summary_get_object(const platematte_summary* summary, size_t index,
                                                const char* field, double* value);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
