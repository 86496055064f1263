/* Plays a preset or a scene into a file of raw 32-bit floats at 48 kHz, and prints each song's start.
 *
 *     sing PRESET.json OUT.f32 SECONDS SEED
 *     sing SCENE.toml OUT.f32 SECONDS [FILE...]     with each file that the scene names
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mimus.h"

enum { SAMPLE_RATE = 48000, FRAMES = 480, MAX_CHANNELS = 64 };

/* An unreadable file has no bytes. */
static MimusFile read_file(const char *path) {
    MimusFile file = {path, NULL, 0};
    FILE *stream = fopen(path, "rb");
    if (!stream) {
        perror(path);
        return file;
    }
    long length = fseek(stream, 0, SEEK_END) == 0 ? ftell(stream) : 0;
    void *bytes = length > 0 ? malloc((size_t)length) : NULL;
    rewind(stream);
    file.length = bytes ? fread(bytes, 1, (size_t)length, stream) : 0;
    file.bytes = bytes;
    fclose(stream);
    return file;
}

static void print_song(MimusEvent event) {
    if (event.kind == MIMUS_EVENT_KIND_SONG) {
        printf("bird %u sings at %.3f s for %.3f s\n", event.bird, event.time_s, event.seconds);
    }
}

static MimusStatus play_voice(MimusFile file, uint64_t seed, long buffers, FILE *out) {
    MimusPreset *preset = NULL;
    MimusVoice *voice = NULL;
    MimusStatus status = mimus_preset_load(file.bytes, file.length, &preset);
    if (status == MIMUS_STATUS_OK) status = mimus_voice_new(preset, SAMPLE_RATE, seed, &voice);
    mimus_preset_free(preset);

    /* In a game, the body of this loop is the audio callback. */
    for (; status == MIMUS_STATUS_OK && buffers > 0; buffers--) {
        float samples[FRAMES];
        MimusEvent event;
        status = mimus_voice_render(voice, samples, FRAMES, 1);
        fwrite(samples, sizeof *samples, FRAMES, out);
        while (mimus_voice_next_event(voice, &event) == MIMUS_STATUS_OK && event.kind) print_song(event);
    }
    mimus_voice_free(voice);
    return status;
}

static MimusStatus play_scene(const MimusFile *files, size_t count, long buffers, FILE *out) {
    MimusScene *scene = NULL;
    MimusSceneInfo info = {0};
    MimusStatus status =
        mimus_scene_load(files[0].bytes, files[0].length, files + 1, count - 1, SAMPLE_RATE, &scene);
    if (status == MIMUS_STATUS_OK) status = mimus_scene_info(scene, &info);

    for (; status == MIMUS_STATUS_OK && buffers > 0; buffers--) {
        static float samples[FRAMES * MAX_CHANNELS];
        MimusEvent event;
        /* A game would pass on its camera here, with mimus_scene_set_listener(). */
        status = mimus_scene_render(scene, samples, FRAMES, info.channels);
        fwrite(samples, sizeof *samples * info.channels, FRAMES, out);
        while (mimus_scene_next_event(scene, &event) == MIMUS_STATUS_OK && event.kind) print_song(event);
    }
    mimus_scene_free(scene);
    return status;
}

int main(int argc, char **argv) {
    bool is_scene = argc > 1 && strstr(argv[1], ".toml");
    if (is_scene ? argc < 4 : argc != 5) {
        fputs("usage: sing PRESET.json OUT.f32 SECONDS SEED\n"
              "       sing SCENE.toml OUT.f32 SECONDS [FILE...]\n", stderr);
        return 2;
    }
    size_t count = is_scene ? (size_t)argc - 3 : 1;
    MimusFile *files = calloc(count, sizeof *files);
    FILE *out = files ? fopen(argv[2], "wb") : NULL;
    if (!out) {
        perror(argv[2]);
        free(files);
        return 1;
    }
    for (size_t i = 0; i < count; i++) files[i] = read_file(argv[i == 0 ? 1 : i + 3]);

    long buffers = (long)(strtod(argv[3], NULL) * SAMPLE_RATE / FRAMES);
    MimusStatus status = is_scene ? play_scene(files, count, buffers, out)
                                  : play_voice(files[0], strtoull(argv[4], NULL, 10), buffers, out);
    if (status != MIMUS_STATUS_OK) fprintf(stderr, "%s: %s\n", argv[1], mimus_last_error());

    for (size_t i = 0; i < count; i++) free((void *)files[i].bytes);
    free(files);
    return fclose(out) != 0 || status != MIMUS_STATUS_OK;
}
