/* The checkpoint as a file: its format, what is refused, and how it is written. */
#include "scene.h"

#include <signal.h>
#include <stdint.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

/* The format is taken from docs/files.md here, and not from the library. */
enum { HEADER = 28, NAME = 64, LABEL = 72, ROOM = 1 << 17 };

static const recipe usual = {.motion = SPRUNG, .tracers = true};

static unsigned char bytes[ROOM];
static size_t size;

static uint64_t number_at(const unsigned char *at, int length)
{
    return length ? *at | number_at(at + 1, length - 1) << 8 : 0;
}

static void set_number(unsigned char *at, int length, uint64_t number)
{
    for (int k = 0; k < length; k++, number >>= 8)
        at[k] = number & 0xff;
}

static unsigned char *label_of(const char *name)
{
    unsigned char *at = bytes + HEADER;
    while (at < bytes + size && strcmp((char *)at, name) != 0)
        at += LABEL + 8 * number_at(at + NAME, 8);
    ck_assert_msg(at < bytes + size, "no %s", name);
    return at;
}

static double value_of(const char *name, size_t index)
{
    const uint64_t bits = number_at(label_of(name) + LABEL + 8 * index, 8);
    double value;
    memcpy(&value, &bits, 8);
    return value;
}

static void set_value(const char *name, size_t index, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, 8);
    set_number(label_of(name) + LABEL + 8 * index, 8, bits);
}

/* Writes the bytes as "edited", under checksums that are right for them. */
static void write_sealed(void)
{
    set_number(bytes + 12, 8, size);
    set_number(bytes + 20, 4, crc32(0, bytes + HEADER, size - HEADER));
    set_number(bytes + 24, 4, crc32(0, bytes, 24));
    write_file("edited", size, bytes);
}

/* Leaves the scene after three steps in "good", and in `bytes`. */
static void save_good(recipe r)
{
    scene s = scene_create(r);
    scene_step(&s, 3);
    OK(hejiim_checkpoint_set_array(s.checkpoint, "mine", 2, (double[]){1.5, -2}));
    OK(hejiim_checkpoint_save(s.checkpoint, "good"));
    scene_destroy(&s);
    size = read_file("good", ROOM, bytes);
}

#define REFUSED(s, path, words)                                                                    \
    FAILS(hejiim_checkpoint_restore((s).checkpoint, path), HEJIIM_ERROR_FORMAT, words)

/* After a refusal the scene has not started, and has nothing of the file. */
static void assert_untouched_and_destroy(scene *s)
{
    size_t count;
    long steps;
    OK(hejiim_flow_get_time(s->flow, NULL, NULL, &steps));
    ck_assert_int_eq(steps, 0);
    OK(hejiim_flow_set_tolerance(s->flow, 1e-10));
    OK(hejiim_checkpoint_get_array(s->checkpoint, "mine", &count, NULL));
    ck_assert_uint_eq(count, 0);
    if (s->tracers)
        OK(hejiim_tracers_get_count(s->tracers, 0, &count));
    ck_assert_uint_eq(count, 0);
    scene_step(s, 1);
    scene_destroy(s);
}

START_TEST(a_file_cut_at_any_length_is_refused)
{
    save_good(usual);
    scene s = scene_create(usual);
    for (long length = (long)size - 1; length >= 0; length -= world_size() > 1 ? 997 : 1) {
        if (world_rank() == 0)
            ck_assert_int_eq(truncate("good", length), 0);
        REFUSED(s, "good", "'good' is truncated");
    }
    assert_untouched_and_destroy(&s);
}
END_TEST

START_TEST(a_flipped_bit_is_refused)
{
    save_good(usual);
    scene s = scene_create(usual);
    for (size_t k = 0; k < size; k += k < HEADER + LABEL || size - k < 400 ? 1 : 397) {
        bytes[k] ^= 1 << k % 8;
        write_file("flipped", size, bytes);
        REFUSED(s, "flipped", k < 8 ? "is not a libhejiim checkpoint" : "'flipped' is corrupted");
        bytes[k] ^= 1 << k % 8;
    }
    write_file("longer", size + 1, bytes);
    REFUSED(s, "longer", "bytes after its end");
    assert_untouched_and_destroy(&s);
}
END_TEST

START_TEST(a_failed_call_does_not_start_the_flow)
{
    scene s = scene_create(usual);
    FAILS(hejiim_checkpoint_save(s.checkpoint, "no/such/file"), HEJIIM_ERROR_FILE, "no/such");
    double x = 9, value;
    FAILS(hejiim_flow_probe(s.flow, HEJIIM_FIELD_U, 1, &x, &x, &value), HEJIIM_ERROR_OUTSIDE,
          "box");
    FAILS(hejiim_flow_advance(s.flow, 1e29), HEJIIM_ERROR_ARGUMENT, "steps");
    assert_untouched_and_destroy(&s);
}
END_TEST

START_TEST(a_newer_version_is_refused)
{
    save_good(usual);
    scene s = scene_create(usual);
    ck_assert_uint_eq(number_at(bytes + 8, 4), 2);
    set_number(bytes + 8, 4, 3);
    write_sealed();
    REFUSED(s, "edited", "format version 3, newer");
    assert_untouched_and_destroy(&s);
}
END_TEST

static const struct {
    recipe here;
    const char *words;
} mismatches[] = {
    {{SPRUNG, .tracers = true, .more_cells = 1}, "grid/x has 36 nodes in the file and 37 here"},
    {{SPRUNG, .tracers = true, .more_height = 1e-4}, "grid/y has node 1 at -1.4 in the file"},
    {{SPRUNG, .tracers = true, .more_viscosity = 0.01}, "viscosity is 0.05 in the file and 0.06"},
    {{SPRUNG, HEJIIM_SCHEME_IMPLICIT, .tracers = true}, "explicit in the file and implicit here"},
    {{SPRUNG, .tracers = true, .more_speed = 1}, "side/left/u is 1 in the file and 2 here"},
    {{NO_BODY, .tracers = true}, "body_count is 1 in the file and 0 here"},
    /* The mirror image has the same area, moments and bounds. */
    {{SPRUNG, .tracers = true, .more_angle = -1}, "body/0/wall has another shape"},
    {{HARMONIC, .tracers = true}, "along_y/motion is a spring in the file and harmonic here"},
    {{CALLED, .tracers = true}, "along_x/motion is none in the file and a callback here"},
    {{SPRUNG, .tracers = true, .more_stiffness = 1}, "stiffness is 8 in the file and 9 here"},
    {{SPRUNG, .tracers = false}, "tracers are 1 in the file and 0 here"},
};

START_TEST(another_set_up_is_refused_by_name)
{
    save_good(usual);
    for (size_t k = 0; k < sizeof mismatches / sizeof *mismatches; k++) {
        scene s = scene_create(mismatches[k].here);
        REFUSED(s, "good", mismatches[k].words);
        assert_untouched_and_destroy(&s);
    }
    scene s = scene_create(usual);
    OK(hejiim_flow_set_body_pivot(s.flow, 0, 0.01, 0.1));
    REFUSED(s, "good", "body/0/pivot_y is 0.02 in the file and 0.1 here");
    OK(hejiim_flow_set_side(s.flow, HEJIIM_TOP, HEJIIM_NO_SLIP_WALL));
    REFUSED(s, "good", "side/top/kind is a slip wall in the file and a no-slip wall here");
    assert_untouched_and_destroy(&s);
}
END_TEST

START_TEST(the_method_may_change_and_tracers_may_be_new)
{
    save_good((recipe){.motion = FIXED});
    scene s = scene_create((recipe){.dt = 1e-3, .ilu = true, .tracers = true});
    double dt;
    size_t count;
    OK(hejiim_checkpoint_restore(s.checkpoint, "good"));
    scene_step(&s, 1);
    OK(hejiim_flow_get_time(s.flow, NULL, &dt, NULL));
    OK(hejiim_tracers_get_count(s.tracers, 0, &count));
    ck_assert(dt == 1e-3 && count == 1);
    scene_destroy(&s);
}
END_TEST

START_TEST(nonsense_under_a_sound_checksum_is_refused)
{
    const struct {
        const char *name;
        size_t index;
        double value;
        const char *words;
    } edits[] = {{"clock/levels", 0, 4, "clock/levels holds 4"},
                 {"clock/steps", 0, 1e300, "clock/steps holds"},
                 {"clock/dt", 0, 0, "no time between"},
                 {"oldest/zeta", 1100, NAN, "oldest/zeta holds nan"},
                 {"now/body/0/placed", 1, 1.2, "puts a body where it cannot be"},
                 {"now/body/0/placed", 0, 1e25, "puts a body where it cannot be"},
                 {"tracers/0/particles", 3, 2, "row 0 of tracers/0/particles"},
                 {"tracers/0/sources", 4, 50, "row 1 of tracers/0/sources"}};
    save_good(usual);
    scene s = scene_create(usual);
    for (size_t k = 0; k < sizeof edits / sizeof *edits; k++) {
        read_file("good", ROOM, bytes);
        set_value(edits[k].name, edits[k].index, edits[k].value);
        write_sealed();
        REFUSED(s, "edited", edits[k].words);
    }
    read_file("good", ROOM, bytes);
    label_of("past/psi")[0] = 'l';
    write_sealed();
    REFUSED(s, "edited", "lacks past/psi");
    set_number(label_of("last/psi") + NAME, 8, UINT64_MAX / 4);
    write_sealed();
    REFUSED(s, "edited", "bad name or length");

    OK(hejiim_checkpoint_restore(s.checkpoint, "good"));
    scene_step(&s, 1);
    scene_destroy(&s);
}
END_TEST

START_TEST(unknown_arrays_are_skipped_and_optional_ones_may_lack)
{
    save_good(usual);
    label_of("clock/calm_steps")[0] = 'b';
    write_sealed();
    scene s = scene_create(usual);
    REFUSED(s, "edited", "lacks clock/calm_steps");
    set_number(bytes + 8, 4, 1); /* in which it was optional */
    write_sealed();
    OK(hejiim_checkpoint_restore(s.checkpoint, "edited"));
    scene_step(&s, 1);
    scene_destroy(&s);
}
END_TEST

START_TEST(the_hosts_arrays_come_back_bit_for_bit)
{
    enum { LONG = 5000 };
    static double many[LONG] = {NAN, -0.0, INFINITY, 5e-324};
    for (int k = 4; k < LONG; k++)
        many[k] = sin(k);
    scene from = scene_create(usual), to = scene_create(usual);
    OK(hejiim_checkpoint_set_array(from.checkpoint, "many", 1, many));
    OK(hejiim_checkpoint_set_array(from.checkpoint, "many", LONG, many));
    OK(hejiim_checkpoint_set_array(from.checkpoint, "viscosity", 0, NULL));
    OK(hejiim_checkpoint_set_array(to.checkpoint, "stale", 1, many));
    OK(hejiim_checkpoint_save(from.checkpoint, "arrays"));
    OK(hejiim_checkpoint_restore(to.checkpoint, "arrays"));

    size_t count;
    const double *values;
    OK(hejiim_checkpoint_get_array(to.checkpoint, "many", &count, &values));
    OK(hejiim_checkpoint_set_array(to.checkpoint, "many", count, values));
    OK(hejiim_checkpoint_get_array(to.checkpoint, "many", &count, &values));
    ck_assert_uint_eq(count, LONG);
    ck_assert_mem_eq(values, many, sizeof many);
    OK(hejiim_checkpoint_get_array(to.checkpoint, "viscosity", &count, &values));
    ck_assert(count == 0 && values);
    OK(hejiim_checkpoint_get_array(to.checkpoint, "stale", &count, &values));
    ck_assert(count == 0 && !values);
    scene_destroy(&from);
    scene_destroy(&to);
}
END_TEST

static void assert_good_is_as_it_was(void)
{
    static unsigned char now[ROOM];
    ck_assert_uint_eq(read_file("good", ROOM, now), size);
    ck_assert(memcmp(now, bytes, size) == 0);
}

START_TEST(a_full_disk_leaves_the_previous_file)
{
    save_good(usual);
    scene s = scene_create(usual);
    scene_step(&s, 4);
    OK(hejiim_checkpoint_set_array(s.checkpoint, "mine", 2, (double[]){0, 0}));
    const size_t limits[] = {1, size / 2, size - 1};
    for (int k = 0; k < 3; k++) {
        limit_file_size(limits[k]);
        const hejiim_status status = hejiim_checkpoint_save(s.checkpoint, "good");
        limit_file_size(0);
        FAILS(status, HEJIIM_ERROR_FILE, "cannot write 'good'");
        ck_assert_int_ne(access("good.partial", F_OK), 0);
        assert_good_is_as_it_was();
        MPI_Barrier(MPI_COMM_WORLD);
    }
    scene_destroy(&s);
}
END_TEST

static void die(int number)
{
    (void)number;
    raise(SIGKILL);
}

/* The limit on a file's size brings the kill in the middle of the write, with no race. */
START_TEST(a_kill_leaves_the_previous_file)
{
    save_good(usual);
    scene s = scene_create(usual);
    scene_step(&s, 4);
    const pid_t child = fork();
    if (child == 0) {
        limit_file_size(size / 2);
        signal(SIGXFSZ, die);
        _exit(hejiim_checkpoint_save(s.checkpoint, "good"));
    }
    int how;
    ck_assert(waitpid(child, &how, 0) == child && WIFSIGNALED(how) && WTERMSIG(how) == SIGKILL);
    ck_assert_int_eq(access("good.partial", F_OK), 0);
    assert_good_is_as_it_was();
    OK(hejiim_checkpoint_save(s.checkpoint, "good"));
    ck_assert_int_ne(access("good.partial", F_OK), 0);
    scene_destroy(&s);
}
END_TEST

START_TEST(links_are_followed_and_special_files_left_alone)
{
    save_good(usual);
    if (world_rank() == 0)
        ck_assert(symlink("good", "link") == 0 && mkfifo("pipe", 0600) == 0);
    scene s = scene_create(usual);
    const char *faults[][2] = {
        {"pipe", "not a regular file"}, {".", "not a regular file"}, {"no/such", "No such file"}};
    for (int k = 0; k < 3; k++)
        FAILS(hejiim_checkpoint_restore(s.checkpoint, faults[k][0]), HEJIIM_ERROR_FILE,
              faults[k][1]);
    for (int k = 0; k < 3; k++)
        FAILS(hejiim_checkpoint_save(s.checkpoint, faults[k][0]), HEJIIM_ERROR_FILE, faults[k][1]);
    OK(hejiim_checkpoint_save(s.checkpoint, "link"));
    size = read_file("good", ROOM, bytes);
    ck_assert_double_eq(value_of("clock/steps", 0), 0);
    struct stat link;
    ck_assert(lstat("link", &link) == 0 && S_ISLNK(link.st_mode));
    scene_destroy(&s);
}
END_TEST

START_TEST(bad_arguments)
{
    static char endless[10000];
    memset(endless, 'a', sizeof endless - 1);
    scene s = scene_create(usual);
    hejiim_checkpoint *c = s.checkpoint, *none = NULL;
    const hejiim_status bad = HEJIIM_ERROR_ARGUMENT;
    const double one = 1;
    FAILS(hejiim_checkpoint_create(NULL, &none), bad, "flow is null");
    FAILS(hejiim_checkpoint_create(s.flow, NULL), bad, "checkpoint is null");
    FAILS(hejiim_checkpoint_set_array(NULL, "a", 1, &one), bad, "checkpoint is null");
    FAILS(hejiim_checkpoint_set_array(c, "a", 1, NULL), bad, "values is null");
    FAILS(hejiim_checkpoint_set_array(c, "a", SIZE_MAX, &one), bad, "count");
    FAILS(hejiim_checkpoint_get_array(NULL, "a", NULL, NULL), bad, "checkpoint is null");
    const char *names[] = {NULL, "", endless, "two words", "ψ"};
    for (int k = 0; k < 5; k++) {
        FAILS(hejiim_checkpoint_set_array(c, names[k], 1, &one), bad, "name");
        FAILS(hejiim_checkpoint_get_array(c, names[k], NULL, NULL), bad, "name");
    }
    for (int k = 0; k < 3; k++) {
        FAILS(hejiim_checkpoint_save(c, names[k]), bad, "path");
        FAILS(hejiim_checkpoint_restore(c, names[k]), bad, "path");
    }
    FAILS(hejiim_checkpoint_save(NULL, "a"), bad, "checkpoint is null");
    FAILS(hejiim_checkpoint_restore(NULL, "a"), bad, "checkpoint is null");
    OK(hejiim_checkpoint_save(c, "a"));
    FAILS(hejiim_checkpoint_restore(c, "a"), HEJIIM_ERROR_STATE, "has started");
    hejiim_checkpoint_destroy(NULL);
    hejiim_checkpoint_destroy(&none);
    scene_destroy(&s);
    ck_assert_ptr_null(s.checkpoint);
}
END_TEST

/*
 * Each file is save_good(usual)'s "good", from the first release of its version. It must never be
 * made again. What is restored is compared with its bytes, so that the test outlives changes to the
 * numerics.
 */
START_TEST(every_version_opens_and_steps_on)
{
    static double psi[ROOM], zeta[ROOM];
    char path[1024];
    snprintf(path, sizeof path, "%s/io/version_%d.hjc", TESTS_DIRECTORY, _i);
    size = read_file(path, ROOM, bytes);
    ck_assert_uint_eq(number_at(bytes + 8, 4), _i);
    scene s = scene_create(usual);
    OK(hejiim_checkpoint_restore(s.checkpoint, path));

    double t, dt, moved[3], speed[3], x, y;
    const double *mine;
    long steps;
    size_t count;
    OK(hejiim_flow_get_time(s.flow, &t, &dt, &steps));
    ck_assert(steps == 3 && t == value_of("clock/t", 0) && dt == value_of("clock/dt", 0));
    OK(hejiim_checkpoint_get_array(s.checkpoint, "mine", &count, &mine));
    ck_assert(count == 2 && mine[0] == 1.5 && mine[1] == -2);
    OK(hejiim_tracers_get_streakline(s.tracers, 1, 1, &x, &y, NULL));
    ck_assert(x == value_of("tracers/0/particles", 4) && y == value_of("tracers/0/particles", 5));
    OK(hejiim_flow_get_body_state(s.flow, 0, moved, speed));
    ck_assert_double_eq(moved[1], value_of("now/body/0/displacement", 1));
    OK(hejiim_flow_get_field(s.flow, HEJIIM_FIELD_PSI, s.nodes, psi));
    OK(hejiim_flow_get_field(s.flow, HEJIIM_FIELD_ZETA, s.nodes, zeta));
    for (size_t k = 0; k < s.nodes; k++) {
        ck_assert_double_eq_tol(psi[k], value_of("now/psi", k), 1e-12);
        ck_assert_double_eq_tol(zeta[k], value_of("now/zeta", k), 1e-12);
    }

    /* The next step goes on smoothly, although version 1 had another rule on the outlet. */
    hejiim_forces *forces;
    double drag;
    OK(hejiim_forces_create(s.flow, &forces));
    scene_step(&s, 1);
    OK(hejiim_forces_get(forces, 0, &drag, NULL, NULL));
    hejiim_forces_destroy(&forces);
    CLOSE(drag, value_of("now/body/0/load", 0), 0.3);

    /* Soon it agrees with a run from t = 0, as two discretisations of one flow do. */
    scene fresh = scene_create(usual);
    OK(hejiim_flow_advance(s.flow, 0.3));
    OK(hejiim_flow_advance(fresh.flow, 0.3));
    OK(hejiim_flow_get_body_state(s.flow, 0, moved, NULL));
    OK(hejiim_flow_get_body_state(fresh.flow, 0, speed, NULL));
    CLOSE(moved[1], speed[1], 0.1);
    scene_destroy(&s);
    scene_destroy(&fresh);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_scratch, leave_scratch);
    tcase_add_test(tests, a_file_cut_at_any_length_is_refused);
    tcase_add_test(tests, a_flipped_bit_is_refused);
    tcase_add_test(tests, a_newer_version_is_refused);
    tcase_add_test(tests, another_set_up_is_refused_by_name);
    tcase_add_test(tests, the_method_may_change_and_tracers_may_be_new);
    tcase_add_test(tests, nonsense_under_a_sound_checksum_is_refused);
    tcase_add_test(tests, unknown_arrays_are_skipped_and_optional_ones_may_lack);
    tcase_add_test(tests, the_hosts_arrays_come_back_bit_for_bit);
    tcase_add_test(tests, a_full_disk_leaves_the_previous_file);
    tcase_add_test(tests, links_are_followed_and_special_files_left_alone);
    tcase_add_test(tests, bad_arguments);
    tcase_add_loop_test(tests, every_version_opens_and_steps_on, 1, 3);
    tcase_add_test(tests, a_failed_call_does_not_start_the_flow);
    if (world_size() == 1)
        tcase_add_test(tests, a_kill_leaves_the_previous_file);
}
