/* How a time series is kept, and what it refuses. VTK's own reader judges the frames in series.py.
 */
#include "scene.h"

#include <stdio.h>
#include <unistd.h>

enum { ROOM = 4096 };

static int frames_listed(const char *path)
{
    unsigned char text[ROOM] = {0};
    int count = 0;
    read_file(path, ROOM, text);
    ck_assert_ptr_nonnull(strstr((char *)text, "</VTKFile>"));
    for (const char *at = (char *)text; (at = strstr(at + 1, "name=\"fields\""));)
        count++;
    MPI_Barrier(MPI_COMM_WORLD);
    return count;
}

static void write_series(const scene *s, const char *path, bool resume, int frames)
{
    hejiim_vtk *vtk;
    OK(hejiim_vtk_create(s->flow, path, &vtk));
    if (resume)
        OK(hejiim_vtk_resume(vtk));
    for (int k = 0; k < frames; k++) {
        scene_step(s, 1);
        OK(hejiim_vtk_write(vtk));
        OK(hejiim_vtk_write(vtk));
    }
    hejiim_vtk_destroy(&vtk);
}

START_TEST(a_restart_keeps_the_frames_before_it_and_a_new_series_none)
{
    scene first = scene_create((recipe){0}), second = scene_create((recipe){0});
    write_series(&first, "a.pvd", false, 2);
    OK(hejiim_checkpoint_save(first.checkpoint, "saved"));
    write_series(&first, "a.pvd", true, 3);
    ck_assert_int_eq(access("a_frames/bodies_00004.vtp", F_OK), 0);
    ck_assert_int_eq(frames_listed("a.pvd"), 5);

    OK(hejiim_checkpoint_restore(second.checkpoint, "saved"));
    write_series(&second, "a.pvd", true, 1);
    ck_assert_int_eq(access("a_frames/fields_00002.vtr", F_OK), 0);
    ck_assert_int_ne(access("a_frames/bodies_00004.vtp", F_OK), 0);
    ck_assert_int_eq(frames_listed("a.pvd"), 3);
    write_series(&second, "a.pvd", false, 1);
    ck_assert_int_eq(frames_listed("a.pvd"), 1);
    write_series(&second, "b.pvd", true, 1);
    ck_assert_int_eq(frames_listed("b.pvd"), 1);
    scene_destroy(&first);
    scene_destroy(&second);
}
END_TEST

START_TEST(a_full_disk_loses_only_its_frame)
{
    scene s = scene_create((recipe){0});
    hejiim_vtk *vtk;
    OK(hejiim_vtk_create(s.flow, "a.pvd", &vtk));
    OK(hejiim_vtk_write(vtk));
    scene_step(&s, 1);
    limit_file_size(10000);
    const hejiim_status status = hejiim_vtk_write(vtk);
    limit_file_size(0);
    FAILS(status, HEJIIM_ERROR_FILE, "a_frames/fields_00001.vtr");
    ck_assert_int_eq(frames_listed("a.pvd"), 1);
    OK(hejiim_vtk_write(vtk));
    ck_assert_int_eq(frames_listed("a.pvd"), 2);
    hejiim_vtk_destroy(&vtk);
    scene_destroy(&s);
}
END_TEST

START_TEST(an_index_that_is_cut_or_edited_is_not_continued)
{
    unsigned char text[ROOM] = {0};
    scene s = scene_create((recipe){0});
    hejiim_vtk *vtk;
    write_series(&s, "a.pvd", false, 2);
    const size_t size = read_file("a.pvd", ROOM, text);
    OK(hejiim_vtk_create(s.flow, "a.pvd", &vtk));
    for (size_t length = 0; length < size - strlen("\n</VTKFile>\n"); length += 7) {
        write_file("a.pvd", length, text);
        FAILS(hejiim_vtk_resume(vtk), HEJIIM_ERROR_FORMAT, "'a.pvd' is not a series");
    }
    *strstr((char *)text, "1.vtr") = '7';
    write_file("a.pvd", size, text);
    FAILS(hejiim_vtk_resume(vtk), HEJIIM_ERROR_FORMAT, "cannot be continued");
    hejiim_vtk_destroy(&vtk);
    scene_destroy(&s);
}
END_TEST

START_TEST(a_name_must_be_text_that_xml_can_hold)
{
    /* Latin-1, a stray tail, a cut one, an overlong form, a surrogate, U+FFFF and U+110000. */
    const char *const refused[] = {"caf\xe9.pvd",         "\x80.pvd",         "\xe2\x82.pvd",
                                   "\xc0\xaf.pvd",        "\xed\xa0\x80.pvd", "\xef\xbf\xbf.pvd",
                                   "\xf4\x90\x80\x80.pvd"};
    /* The index does not name the directory. */
    const char *const taken[] = {"café.pvd", "渦.pvd", "𝜓.pvd", "caf\xe9/a.pvd"};
    scene s = scene_create((recipe){0});
    hejiim_vtk *vtk = NULL;
    for (size_t k = 0; k < sizeof refused / sizeof *refused; k++)
        FAILS(hejiim_vtk_create(s.flow, refused[k], &vtk), HEJIIM_ERROR_ARGUMENT, "UTF-8");
    for (size_t k = 0; k < sizeof taken / sizeof *taken; k++) {
        OK(hejiim_vtk_create(s.flow, taken[k], &vtk));
        hejiim_vtk_destroy(&vtk);
    }
    scene_destroy(&s);
}
END_TEST

START_TEST(bad_arguments)
{
    char lengthy[300];
    snprintf(lengthy, sizeof lengthy, "%0280d.pvd", 0);
    scene s = scene_create((recipe){0}), other = scene_create((recipe){0});
    hejiim_vtk *vtk = NULL;
    hejiim_pressure *pressure;
    const hejiim_status bad = HEJIIM_ERROR_ARGUMENT;
    FAILS(hejiim_vtk_create(NULL, "a.pvd", &vtk), bad, "flow is null");
    FAILS(hejiim_vtk_create(s.flow, "a.pvd", NULL), bad, "vtk is null");
    const char *paths[][2] = {{NULL, "null"},     {"", "empty"},         {"a.vtk", ".pvd"},
                              {"a/.pvd", ".pvd"}, {"\n.pvd", "control"}, {lengthy, "too long"}};
    for (int k = 0; k < 6; k++)
        FAILS(hejiim_vtk_create(s.flow, paths[k][0], &vtk), bad, paths[k][1]);
    FAILS(hejiim_vtk_write(NULL), bad, "vtk is null");
    FAILS(hejiim_vtk_resume(NULL), bad, "vtk is null");
    FAILS(hejiim_vtk_set_pressure(NULL, NULL), bad, "vtk is null");
    hejiim_vtk_destroy(NULL);
    hejiim_vtk_destroy(&vtk);

    OK(hejiim_vtk_create(s.flow, "no/such.pvd", &vtk));
    OK(hejiim_pressure_create(other.flow, &pressure));
    FAILS(hejiim_vtk_set_pressure(vtk, pressure), bad, "another flow's");
    FAILS(hejiim_vtk_resume(vtk), HEJIIM_ERROR_STATE, "restore the flow first");
    scene_destroy(&s);
    FAILS(hejiim_vtk_write(vtk), HEJIIM_ERROR_FILE, "'no/such.pvd': No such file");
    hejiim_vtk_destroy(&vtk);
    hejiim_pressure_destroy(&pressure);
    scene_destroy(&other);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_scratch, leave_scratch);
    tcase_add_test(tests, a_restart_keeps_the_frames_before_it_and_a_new_series_none);
    tcase_add_test(tests, a_full_disk_loses_only_its_frame);
    tcase_add_test(tests, an_index_that_is_cut_or_edited_is_not_continued);
    tcase_add_test(tests, a_name_must_be_text_that_xml_can_hold);
    tcase_add_test(tests, bad_arguments);
}
