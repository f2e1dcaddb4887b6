/* The C API, in a live loop: raw RGB frames from stdin become raw RGBA frames on stdout. */
#include <math.h>
#include <platematte/platematte.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void fail(const char* cause) {
  fprintf(stderr, "%s\n", cause);
  exit(1);
}

static void check(platematte_status status) {
  if (status < 0) fail(platematte_error_message());
}

static size_t size_of(const platematte_picture* picture) {
  return (size_t)platematte_picture_stride(picture, 0) * platematte_picture_height(picture);
}

static int read_picture(FILE* file, platematte_picture* picture) {
  return fread(platematte_picture_plane(picture, 0), size_of(picture), 1, file) == 1;
}

int main(int count, char** words) {
  if (count < 4)
    fail("usage: matte-frames-c WIDTH HEIGHT plate.rgb [NAME=VALUE]... < frames.rgb > cutout.rgba");
  platematte_picture* input = NULL;
  platematte_picture* output = NULL;
  check(platematte_picture_new("rgb", atoi(words[1]), atoi(words[2]), &input));
  check(platematte_picture_new("rgba", atoi(words[1]), atoi(words[2]), &output));

  platematte_options* options = NULL;
  check(platematte_options_new(&options));
  for (int i = 4; i < count; ++i) {
    char* equals = strchr(words[i], '=');
    if (equals == NULL) fail("an option is given as NAME=VALUE");
    *equals = '\0';
    check(platematte_options_set(options, words[i], equals + 1));
  }
  /* With a longer window, a frame could be fetched only after later ones had been fed. */
  check(platematte_options_set_number(options, "window", 1));
  FILE* plate = fopen(words[3], "rb");
  if (plate == NULL || !read_picture(plate, input)) fail("the plate is missing or too short");
  fclose(plate);
  check(platematte_options_set_picture(options, "plate", input));

  platematte_stream* stream = NULL;
  check(platematte_stream_new(options, input, output, &stream));
  while (read_picture(stdin, input)) {
    check(platematte_stream_feed(stream, input, output, NAN));
    check(platematte_stream_fetch(stream, 1, NULL));
    fwrite(platematte_picture_plane(output, 0), size_of(output), 1, stdout);
  }
  if (fflush(stdout) != 0 || ferror(stdout)) fail("the frames cannot be written");

  platematte_stream_free(stream);
  platematte_options_free(options);
  platematte_picture_free(output);
  platematte_picture_free(input);
  return 0;
}
