/* Makes every mistake that the C library promises to survive, and checks each code and message. */
#include <assert.h>
#include <math.h>
#include <string.h>

#include "mimus.h"

#define OK(call) assert((call) == MIMUS_STATUS_OK)
#define FAILS(call, status, words) \
    assert((call) == MIMUS_STATUS_##status && strstr(mimus_last_error(), words))

static const char PRESET[] =
    "{\"version\": 2, \"seconds\": 2, \"species\": {\"common_name\": \"Nul\\u0000bird\"},"
    "\"sources\": [{\"xc_id\": 7, \"licence\": \"CC BY-NC 4.0\"}], \"syllables\": [{\"onset_s\": 0,"
    "\"tones\": [{\"pitch_hz\": [[0, 3000]], \"level\": [[0, 0.5], [0.1, 0.5]]}]}]}";
static const char SCENE[] = "activity = 0\n[[birds]]\npreset = 'a.json'\nnoise_db = 1";
static float samples[2 * 1000];

static void presets_and_voices(void) {
    MimusPreset *preset = (MimusPreset *)samples;
    MimusVoice *voice;
    MimusPresetInfo info;
    MimusEvent event;
    FAILS(mimus_preset_load(NULL, 9, &preset), NULL_POINTER, "`bytes`");
    assert(!preset);
    FAILS(mimus_preset_load(PRESET, 9, NULL), NULL_POINTER, "`out`");
    FAILS(mimus_preset_load(PRESET, (size_t)-1, &preset), INVALID_ARGUMENT, "negative");
    FAILS(mimus_preset_load("\xff\xfe{", 3, &preset), INVALID_PRESET, "UTF-8");
    FAILS(mimus_preset_load("{\"version\": 99}", 15, &preset), INVALID_PRESET, "upgrade");
    for (size_t length = 0; length < strlen(PRESET); length++) {
        FAILS(mimus_preset_load(PRESET, length, &preset), INVALID_PRESET, "not a valid preset");
    }
    /* With any one byte spoiled, it is refused or it plays. */
    for (size_t at = 0; at < strlen(PRESET); at++) {
        char spoiled[sizeof PRESET];
        memcpy(spoiled, PRESET, sizeof PRESET);
        spoiled[at] = "9-e\0"[at % 4];
        if (mimus_preset_load(spoiled, strlen(PRESET), &preset) == MIMUS_STATUS_INVALID_PRESET) continue;
        OK(mimus_voice_new(preset, 1000, at, &voice));
        OK(mimus_voice_render(voice, samples, 500, 1));
        mimus_voice_free(voice);
        mimus_preset_free(preset);
    }

    /* The zero at the end of a C string may be counted. */
    OK(mimus_preset_load(PRESET, sizeof PRESET, &preset));
    FAILS(mimus_preset_info(NULL, &info), NULL_POINTER, "`preset`");
    FAILS(mimus_preset_info(preset, NULL), NULL_POINTER, "`out`");
    OK(mimus_preset_info(preset, &info));
    assert(!strcmp(info.name, "Nul bird") && strstr(info.credits, "XC7") && info.non_commercial);
    FAILS(mimus_voice_new(NULL, 48000, 0, &voice), NULL_POINTER, "`preset`");
    FAILS(mimus_voice_new(preset, 48000, 0, NULL), NULL_POINTER, "`out`");
    FAILS(mimus_voice_new(preset, 0, 0, &voice), INVALID_ARGUMENT, "sample rate");
    OK(mimus_voice_new(preset, 48000, 0, &voice));
    mimus_preset_free(preset);

    FAILS(mimus_voice_set(NULL, MIMUS_CONTROL_TEMPO, 1), NULL_POINTER, "`voice`");
    FAILS(mimus_voice_set(voice, 99, 1), INVALID_ARGUMENT, "no control 99");
    FAILS(mimus_voice_set(voice, MIMUS_CONTROL_TEMPO, NAN), INVALID_ARGUMENT, "not a number");
    for (uint32_t control = 0; control <= MIMUS_CONTROL_AUTOMATIC; control++) {
        OK(mimus_voice_set(voice, control, INFINITY));
        OK(mimus_voice_set(voice, control, -INFINITY));
    }
    FAILS(mimus_voice_trigger(NULL), NULL_POINTER, "`voice`");
    FAILS(mimus_voice_render(voice, NULL, 1, 1), NULL_POINTER, "`out`");
    FAILS(mimus_voice_render(voice, samples, 1, 0), INVALID_ARGUMENT, "`channels`");
    FAILS(mimus_voice_render(voice, samples, (size_t)-1, 2), INVALID_ARGUMENT, "negative");
    OK(mimus_voice_render(voice, NULL, 0, 1));
    OK(mimus_voice_trigger(voice));
    OK(mimus_voice_render(voice, samples, 1000, 2));
    assert(fabsf(samples[1000]) + fabsf(samples[1010]) > 0.1f && samples[1000] == samples[1001]);
    FAILS(mimus_voice_render(NULL, samples, 1000, 2), NULL_POINTER, "`voice`");
    assert(samples[1000] == 0 && samples[1010] == 0);
    FAILS(mimus_voice_next_event(voice, NULL), NULL_POINTER, "`out`");
    FAILS(mimus_voice_next_event(NULL, &event), NULL_POINTER, "`voice`");
    OK(mimus_voice_next_event(voice, &event));
    assert(event.kind == MIMUS_EVENT_KIND_SONG && event.time_s == 0);
    mimus_voice_free(voice);
}

static void scenes(void) {
    MimusFile file = {"a.json", PRESET, strlen(PRESET)};
    MimusFile nameless = {NULL, PRESET, 9}, empty = {"a.json", NULL, 9}, cut = {"a.json", PRESET, 9};
    const char *sofa = "layout = 'binaural'\nsofa = 'a.json'\n[rain]";
    size_t length = strlen(SCENE);
    MimusScene *scene;
    MimusSceneInfo info;
    MimusBird bird;
    MimusEvent event;
    FAILS(mimus_scene_load(NULL, length, &file, 1, 0, &scene), NULL_POINTER, "`bytes`");
    FAILS(mimus_scene_load(SCENE, length, NULL, 1, 0, &scene), NULL_POINTER, "`files`");
    FAILS(mimus_scene_load(SCENE, length, &nameless, 1, 0, &scene), NULL_POINTER, "name");
    FAILS(mimus_scene_load(SCENE, length, &empty, 1, 0, &scene), NULL_POINTER, "bytes");
    FAILS(mimus_scene_load(SCENE, length, &file, 1, 0, NULL), NULL_POINTER, "`out`");
    FAILS(mimus_scene_load(SCENE, length, &cut, 1, 0, &scene), INVALID_SCENE, "a.json: not a valid");
    FAILS(mimus_scene_load(SCENE, length, NULL, 0, 0, &scene), INVALID_SCENE, "line 3");
    FAILS(mimus_scene_load(SCENE, length, &file, 1, 7, &scene), INVALID_ARGUMENT, "sample rate");
    FAILS(mimus_scene_load(sofa, strlen(sofa), &file, 1, 0, &scene), INVALID_SCENE, "not a SOFA file");
    OK(mimus_scene_load(SCENE, sizeof SCENE, &file, 1, 0, &scene));

    FAILS(mimus_scene_info(NULL, &info), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_info(scene, NULL), NULL_POINTER, "`out`");
    OK(mimus_scene_info(scene, &info));
    assert(info.channels == 2 && info.sample_rate == 48000 && info.birds == 1);
    assert(strstr(info.warnings, "line 4: birds.noise_db"));
    FAILS(mimus_scene_set_listener(NULL, 0, 0, 0, 0, 0, 0), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_set_listener(scene, 0, 0, 0, NAN, 0, 0), INVALID_ARGUMENT, "not a number");
    FAILS(mimus_scene_set_bird_position(NULL, 0, 0, 0, 0), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_set_bird_position(scene, 1, 0, 0, 0), INVALID_ARGUMENT, "no bird 1");
    FAILS(mimus_scene_set_activity(NULL, 1), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_set_rain(NULL, 1), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_set_wind(NULL, 1), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_trigger(NULL, 0), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_trigger(scene, (uint32_t)-1), INVALID_ARGUMENT, "no bird");
    FAILS(mimus_scene_bird(NULL, 0, &bird), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_bird(scene, 0, NULL), NULL_POINTER, "`out`");
    FAILS(mimus_scene_render(NULL, samples, 1, 2), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_render(scene, NULL, 1, 2), NULL_POINTER, "`out`");
    FAILS(mimus_scene_render(scene, samples, 1, 1), INVALID_ARGUMENT, "has 2");
    FAILS(mimus_scene_next_event(NULL, &event), NULL_POINTER, "`scene`");
    FAILS(mimus_scene_next_event(scene, NULL), NULL_POINTER, "`out`");

    /* The listener faces left, so a bird ahead is at its right. */
    OK(mimus_scene_set_listener(scene, 0, 0, 0, 90, 0, 0));
    OK(mimus_scene_set_bird_position(scene, 0, 2, 0, 0));
    OK(mimus_scene_set_activity(scene, 1e30f));
    OK(mimus_scene_set_rain(scene, -1));
    OK(mimus_scene_set_wind(scene, -1));
    OK(mimus_scene_trigger(scene, 0));
    for (int n = 0; n < 4; n++) OK(mimus_scene_render(scene, samples, 1000, 2));
    float energy[2] = {0, 0};
    for (size_t n = 0; n < 2000; n++) energy[n % 2] += samples[n] * samples[n];
    assert(energy[1] > 1 && energy[1] > 10 * energy[0]);
    OK(mimus_scene_bird(scene, 0, &bird));
    assert(bird.singing && bird.position[0] == 2 && !strcmp(bird.species, "Nul bird"));
    OK(mimus_scene_next_event(scene, &event));
    assert(event.kind == MIMUS_EVENT_KIND_SONG);
    mimus_scene_free(scene);
}

int main(void) {
    assert(!*mimus_last_error() && strchr(mimus_version(), '.'));
    presets_and_voices();
    scenes();
    mimus_preset_free(NULL);
    mimus_voice_free(NULL);
    mimus_scene_free(NULL);
}
