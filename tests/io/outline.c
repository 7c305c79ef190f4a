#include "support.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SIDE = 16, ROOM = 1 << 14 };

static char file[ROOM];

#define WRITE(...) snprintf(file + strlen(file), ROOM - strlen(file), __VA_ARGS__)

/* The points of the lens y = ±x (1 - x) / 5, at sixteenths of x, are exact in eight decimals. */
static const double lens_area = (1 - 1.0 / (SIDE * SIDE)) / 15;

/* Stations run from -SIDE at the tail, over the top to 0 at the nose, and back to SIDE. */
static void write_stations(const char *format, int from, int to, double shift)
{
    for (int k = from, step = to > from ? 1 : -1; k != to + step; k += step) {
        const double x = (double)abs(k) / SIDE;
        WRITE(format, x + shift, (k < 0 ? 1 : -1) * x * (1 - x) / 5);
    }
}

static void write_lens(const char *head, const char *format, const char *foot)
{
    snprintf(file, ROOM, "%s", head);
    write_stations(format, -SIDE, SIDE, 0);
    WRITE("%s", foot);
}

static void replace(const char *old, const char *fresh)
{
    char copy[ROOM];
    memcpy(copy, file, ROOM);
    file[0] = '\0';
    const char *rest = copy;
    for (const char *at; (at = strstr(rest, old)); rest = at + strlen(old))
        WRITE("%.*s%s", (int)(at - rest), rest, fresh);
    WRITE("%s", rest);
}

static void expect_lens_in(const void *bytes, size_t size, int which, double shift)
{
    hejiim_outline *outline;
    ck_assert_msg(hejiim_outline_parse(bytes, size, which, &outline) == HEJIIM_OK, "%s in\n%.200s",
                  hejiim_error_message(), file);
    size_t count;
    double area, centroid[2];
    hejiim_interface *shape;
    OK(hejiim_outline_get_points(outline, &count, NULL, NULL));
    OK(hejiim_outline_get_area(outline, &area));
    OK(hejiim_interface_create_outline(outline, &shape));
    hejiim_outline_destroy(&outline);
    ck_assert_uint_eq(count, 2 * SIDE);
    CLOSE(area, lens_area, 1e-12);
    OK(hejiim_interface_get_moments(shape, &area, centroid, NULL));
    CLOSE(area, 1.0 / 15, 1e-5);
    CLOSE(centroid[0], 0.5 + shift, 1e-12);
    hejiim_interface_destroy(&shape);
}

static void expect_lens(void)
{
    expect_lens_in(file, strlen(file), 0, 0);
}

static void expect_refusal(const char *words)
{
    hejiim_outline *outline = NULL;
    FAILS(hejiim_outline_parse(file, strlen(file), 0, &outline), HEJIIM_ERROR_FORMAT, words);
    ck_assert_ptr_null(outline);
}

static const char plain[] = "%.4f %.8f\n";

static const struct {
    const char *head, *format, *foot, *old, *fresh;
} dialects[] = {
    {"", plain, "", NULL, NULL},
    {"GOE 187 (SCH\x81TTE-LANZ)\n", "  %.4f  %.8f \r\n", "\r\n\x1a", "0.", "."},
    {"\xef\xbb\xbf"
     "33\r",
     "%.18e\t%.18e\r", "", "e", "D"},
    {"20-32C AIRFOIL 9.5%\n-2.0 3.0 -2.5 3.5\n", plain, "end\n", NULL, NULL},
    {"E 387\nchord: 1.0000\n\n", "%.4f %.8f # note\n\n", "", "-", "\xe2\x88\x92"},
    {"63-215\n", "%.4f%11.8f\n", "", " ", "\xa0"},
    {"x,y\n", "%.4f,%.8f,\n", ",,\n", NULL, NULL},
    {"sep=;\nProfil;\nX (m);Y (m)\n", "%.4f;%.8f\n", "", ".", ","},
    {"\"x\",\"y\"\n", "\"%.4f\",\"%.8f\"\n", "", ".", ","},
    {"% comment\n", "%.4f %.8f\n", "", ".", ","},
    {"", "(%.4f, %.8f),\n", "", NULL, NULL},
    {"", "%.4f 7 %.8f\n", "", NULL, NULL},
    {"name,x/c,note,y/c\n", "P 1,%.4f,\"a, b\",%.8f\n", "", NULL, NULL},
    {"# y x\n", "%2$.8f %1$.4f\n", "", NULL, NULL},
};

START_TEST(dialects_give_one_outline)
{
    write_lens(dialects[_i].head, dialects[_i].format, dialects[_i].foot);
    if (dialects[_i].old)
        replace(dialects[_i].old, dialects[_i].fresh);
    expect_lens();
}
END_TEST

START_TEST(titles_may_hold_numbers)
{
    const char *const titles[] = {"S 77  (11.25%)\n",  "  B4 (7%) \n\n",
                                  "Q2207 6.5%\n",      "N.P.L. 9\n",
                                  "LENS 2.7315\n",     "Z 12 2,5/8,5\n",
                                  "HQ 1.5 9.0\n",      "4412 9.5%\n",
                                  "Lens\nt/c 10.0%\n", "Lens\n0.1 chords thick\nx y\n"};
    for (size_t k = 0; k < sizeof titles / sizeof *titles; k++) {
        write_lens(titles[k], plain, "");
        expect_lens();
    }
    write_lens(titles[0], plain, titles[2]);
    write_stations(plain, -SIDE, SIDE, 2);
    expect_lens_in(file, strlen(file), 2, 2);
}
END_TEST

START_TEST(closing_notes_may_hold_numbers)
{
    const char *const notes[] = {"\n0.02 thinner than drawn\n",
                                 "\nTested at a Reynolds number of\n120,000 and up.\n",
                                 "\nReynolds numbers\n60,000 200,000\n",
                                 "\n24.06.1998\n",
                                 "\nScaled in\n1998\n",
                                 "\nFor the lower wing, at\n90,000\n",
                                 "Scaled\n24/06/1998  0.999800 -->1.0\n",
                                 "\n0.9375 -0.0118 -> 0.9375 -0.0117\n",
                                 "\nThe row\n0.9375 -0.0118\nis now\n0.9375 -0.0117\n",
                                 "\nOn the lower side\ndropped 0.0010 0.0002\n"};
    for (size_t k = 0; k < sizeof notes / sizeof *notes; k++) {
        write_lens("lens\n", plain, notes[k]);
        expect_lens();
    }

    /* Rows that carry on round the outline are no note, however few they are. */
    snprintf(file, ROOM, "lens\n");
    write_stations(plain, -SIDE, SIDE - 1, 0);
    WRITE("\nPage two\n1.0 0.0\n");
    expect_refusal("line 36: a second outline");
}
END_TEST

START_TEST(wide_encodings_need_no_byte_order_mark)
{
    static unsigned char wide[4 * ROOM];
    const int width = _i % 2 ? 4 : 2, big_endian = _i / 2 % 2, marked = _i / 4;
    write_lens("lens\r\n", plain, "");
    size_t size = 0;
    for (int k = -marked; k < (int)strlen(file); k++) {
        const unsigned code = k < 0 ? 0xFEFF : file[k] == '-' ? 0x2212 : (unsigned)file[k];
        for (int i = 0; i < width; i++)
            wide[size++] = code >> 8 * (big_endian ? width - 1 - i : i) & 0xFF;
    }
    expect_lens_in(wide, size, 0, 0);
}
END_TEST

/* The lower surface leaves out the nose, so that the two counts differ. */
static void write_surfaces(const char *head, const char *between)
{
    snprintf(file, ROOM, "%s", head);
    write_stations(plain, 0, -SIDE, 0);
    WRITE("%s", between);
    write_stations(plain, 1, SIDE, 0);
}

START_TEST(surfaces_are_joined_whatever_parts_them)
{
    const char *const layouts[][2] = {{"LENS\n 17. 16.\n\n", "\n"},
                                      {"LENS\n 16.0 17.0\n\n", "\n"},
                                      {"17 16\n", ""},
                                      {"", ""},
                                      {"Upper surface\n", "Lower surface\n"}};
    for (size_t k = 0; k < sizeof layouts / sizeof *layouts; k++) {
        write_surfaces(layouts[k][0], layouts[k][1]);
        expect_lens();
    }
    write_surfaces("LENS\n17. 18.\n", "\n");
    expect_refusal("line 2: the counts");
    write_surfaces("LENS\n20. 13.\n", "\n");
    expect_refusal("line 2: the counts");

    file[0] = '\0';
    write_stations(plain, SIDE, 1 - SIDE, 0);
    expect_lens(); /* clockwise, and open */
}
END_TEST

START_TEST(one_of_several_outlines_must_be_asked_for)
{
    const char *const between[] = {"\n\nwith 4 deg flap\n", "\n", "33\n", "999. 999.\n"};
    write_lens("first\n", plain, between[_i]);
    write_stations(plain, -SIDE, SIDE, 2);
    expect_refusal("there are 2 outlines");
    expect_lens_in(file, strlen(file), 1, 0);
    expect_lens_in(file, strlen(file), 2, 2);
    hejiim_outline *outline;
    FAILS(hejiim_outline_parse(file, strlen(file), 3, &outline), HEJIIM_ERROR_ARGUMENT,
          "outline 3");
}
END_TEST

START_TEST(damage_is_refused_with_its_line)
{
    const char *const rows[] = {"1.0000 ......", "1.0000 (0.0013)", "NaN 0",   "l.0000 O.0010",
                                "100.00 0.0000", "0.9900",          "1 0 0",   "#REF! 0.001",
                                "about 1.0 0.0", "1e999 0",         "1,0 0,0", "1 n/a"};
    char row[64];
    snprintf(row, sizeof row, "%s\n", rows[_i]);
    write_lens("title\n", plain, row);
    expect_refusal("line 35:");

    snprintf(file, ROOM, "title\n1.0 0.0\n%s", row);
    write_stations(plain, 1 - SIDE, SIDE, 0);
    expect_refusal("line 3:");

    write_lens("title\n", "%.4f %.8f\n\n", row);
    expect_refusal("line 68:");

    /* None passes for a title. Mixed decimal marks show only at the second kind. */
    write_lens(row, plain, "");
    expect_refusal(strcmp(row, "1,0 0,0\n") == 0 ? "line 2:" : "line 1:");
}
END_TEST

enum { QUARTER = 60 };

static void write_point(double x, double y, double angle, double scale)
{
    WRITE("%.12e %.12e\n", scale * (x * cos(angle) - y * sin(angle)),
          scale * (x * sin(angle) + y * cos(angle)));
}

/* A half ellipse from its tip at x = 0 to its open end at 1, less the last `cut` rows. */
static void write_bullet(int cut, double angle, double scale)
{
    snprintf(file, ROOM, "bullet\n");
    for (int k = -QUARTER; k <= QUARTER - cut; k++)
        write_point(1 - cos(M_PI / 2 * k / QUARTER), -0.1 * sin(M_PI / 2 * k / QUARTER), angle,
                    scale);
}

static void expect_areas(double of_polygon, double of_curve, double tolerance)
{
    hejiim_outline *outline;
    hejiim_interface *shape;
    double area;
    OK(hejiim_outline_parse(file, strlen(file), 0, &outline));
    OK(hejiim_outline_get_area(outline, &area));
    CLOSE(area, of_polygon, 1e-10);
    OK(hejiim_interface_create_outline(outline, &shape));
    OK(hejiim_interface_get_moments(shape, &area, NULL, NULL));
    CLOSE(area, of_curve, tolerance);
    hejiim_interface_destroy(&shape);
    hejiim_outline_destroy(&outline);
}

START_TEST(flat_backs_and_sparse_tails_are_told_from_damage_in_any_units)
{
    const double angle = _i, scale = pow(1e6, _i - 1), square = scale * scale;
    const double polygon = 0.1 * QUARTER * sin(M_PI / 2 / QUARTER), curve = 0.05 * M_PI;
    write_bullet(0, angle, scale);
    expect_areas(polygon * square, curve * square, 1e-6);
    write_point(2, 0, angle, scale);
    expect_areas((polygon + 0.1) * square, (curve + 0.1) * square, 0.15);

    write_bullet(0, angle, scale);
    write_point(20, 0, angle, scale);
    expect_refusal("lies far");
    write_bullet(0, angle, scale);
    write_point(1, -1, angle, scale);
    expect_refusal("lies far");
    write_bullet(3, angle, scale);
    expect_refusal("line 119: the outline ends");

    file[0] = '\0';
    for (int k = 0; k <= 80; k++)
        write_point(cos(M_PI * k / 50), sin(M_PI * k / 50), angle, scale);
    expect_refusal("line 81: the outline ends");
}
END_TEST

START_TEST(a_flat_bottom_may_have_one_point)
{
    file[0] = '\0';
    write_stations(plain, -SIDE, 0, 0);
    WRITE("0.5 0\n");
    expect_areas(lens_area / 2, 1.0 / 30, 1e-5);
}
END_TEST

START_TEST(ambiguous_files_are_refused_by_cause)
{
    write_lens("34\n", plain, "");
    expect_refusal("line 1: the count is 34");
    write_lens("", "%.4f,%.8f\n", "");
    replace(".", ",");
    expect_refusal("line 1: cannot tell x and y");
    write_lens("x,y\nabout 1,0\n", "%.4f,%.8f\n", "");
    expect_refusal("line 2:");
    write_lens("0,1\n", "%.4f,%.8f\n", "");
    expect_refusal("line 1: (0, 1) lies far");
    file[0] = '\0';
    write_stations(plain, -SIDE, SIDE / 2, 0);
    expect_refusal("line 25: the outline ends");
    snprintf(file, ROOM, "0 0\n1,250 0\n1,250 900\n");
    expect_refusal("line 2: its commas");
    snprintf(file, ROOM, "0 0\n1 1\n1 0\n0 2\n");
    expect_refusal("after line 1 and after line 3");
    snprintf(file, ROOM, "title\n");
    expect_refusal("no points");
}
END_TEST

START_TEST(files_are_read_by_path_within_limits)
{
    char path[] = "outline-XXXXXX";
    const int descriptor = mkstemp(path);
    ck_assert_int_ge(descriptor, 0);
    write_lens("lens\n", plain, "");
    ck_assert_int_eq(write(descriptor, file, strlen(file)), strlen(file));
    hejiim_outline *outline;
    const double *x, *y;
    OK(hejiim_outline_read(path, 0, &outline));
    OK(hejiim_outline_get_points(outline, NULL, &x, &y));
    ck_assert(x[8] == 0.5 && y[8] == 0.05);
    hejiim_outline_destroy(&outline);

    ck_assert_int_eq(ftruncate(descriptor, 1000), 0);
    FAILS(hejiim_outline_read(path, 0, &outline), HEJIIM_ERROR_FORMAT, "not text");
    ck_assert_int_eq(ftruncate(descriptor, 17 << 20), 0);
    FAILS(hejiim_outline_read(path, 0, &outline), HEJIIM_ERROR_FORMAT, "16 MiB");
    close(descriptor);
    remove(path);
    FAILS(hejiim_outline_read(path, 0, &outline), HEJIIM_ERROR_FILE, path);
    FAILS(hejiim_outline_read(".", 0, &outline), HEJIIM_ERROR_FILE, "cannot");
    FAILS(hejiim_outline_read(NULL, 0, &outline), HEJIIM_ERROR_ARGUMENT, "path");
    FAILS(hejiim_outline_parse(file, 1, -1, &outline), HEJIIM_ERROR_ARGUMENT, "number");
}
END_TEST

/* Few machines have a locale with a decimal comma, so one is compiled if need be. */
static void use_decimal_comma(void)
{
    if (setlocale(LC_NUMERIC, "de_DE.UTF-8"))
        return;
    char folder[] = "locale-XXXXXX", command[128];
    ck_assert_ptr_nonnull(mkdtemp(folder));
    snprintf(command, sizeof command, "localedef -i de_DE -f ISO-8859-1 %s/comma", folder);
    ck_assert_int_eq(system(command), 0);
    setenv("LOCPATH", folder, 1);
    setlocale(LC_NUMERIC, "comma");
    unsetenv("LOCPATH");
    snprintf(command, sizeof command, "rm -r %s", folder);
    ck_assert_int_eq(system(command), 0);
}

START_TEST(a_decimal_comma_in_the_hosts_locale_changes_nothing)
{
    write_lens("", plain, "");
    use_decimal_comma();
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    expect_lens();
    setlocale(LC_NUMERIC, "C");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, dialects_give_one_outline, 0, sizeof dialects / sizeof *dialects);
    tcase_add_test(tests, titles_may_hold_numbers);
    tcase_add_test(tests, closing_notes_may_hold_numbers);
    tcase_add_loop_test(tests, wide_encodings_need_no_byte_order_mark, 0, 8);
    tcase_add_test(tests, surfaces_are_joined_whatever_parts_them);
    tcase_add_loop_test(tests, one_of_several_outlines_must_be_asked_for, 0, 4);
    tcase_add_loop_test(tests, damage_is_refused_with_its_line, 0, 12);
    tcase_add_loop_test(tests, flat_backs_and_sparse_tails_are_told_from_damage_in_any_units, 0, 3);
    tcase_add_test(tests, a_flat_bottom_may_have_one_point);
    tcase_add_test(tests, ambiguous_files_are_refused_by_cause);
    tcase_add_test(tests, files_are_read_by_path_within_limits);
    tcase_add_test(tests, a_decimal_comma_in_the_hosts_locale_changes_nothing);
}
