#include "io/vtk_index.h"

#include "io/output.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A name of 255 bytes may grow sixfold when it is escaped. */
enum { LONGEST_NAME = 240, LINE_SIZE = 2048 };

static const char extension[] = ".pvd", frames_suffix[] = "_frames";

static const char opening[] = "<?xml version=\"1.0\"?>\n"
                              "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
static const char closing[] = "</Collection>\n</VTKFile>\n";
static const char line_start[] = "<DataSet timestep=\"";

static const struct {
    const char *name, *extension;
} parts[HJ_PARTS] = {{"fields", "vtr"}, {"bodies", "vtp"}, {"tracers", "vtp"}};

static const char *name_in(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static int stem_length(const char *path)
{
    return (int)strlen(path) - (int)strlen(extension);
}

/* The length of the character that starts the text, or 0 unless it is UTF-8 that XML allows. */
static int character_length(const unsigned char *text)
{
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000}; /* for each length */
    if (*text < 0x80)
        return 1;
    const int length = *text >= 0xF8 ? 0 : (*text >= 0xC0) * 2 + (*text >= 0xE0) + (*text >= 0xF0);
    unsigned code = *text & (0x7FU >> length);
    for (int k = 1; k < length; k++) {
        if ((text[k] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[k] & 0x3F);
    }
    const bool excluded = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF;
    return code >= least[length] && code <= 0x10FFFF && !excluded ? length : 0;
}

/* The index lists its frames by its own name. */
static hejiim_status check_characters(const char *name, const char *caller)
{
    for (const unsigned char *c = (const unsigned char *)name; *c; c += character_length(c)) {
        HJ_REQUIRE(*c >= ' ', "%s: XML cannot hold a control character in a name", caller);
        HJ_REQUIRE(character_length(c) > 0,
                   "%s: the file's name goes into XML, so it must be text in UTF-8; it is not, "
                   "from its byte 0x%02X on",
                   caller, *c);
    }
    return HEJIIM_OK;
}

hejiim_status hj_index_start(hj_index *index, const char *path, const char *caller)
{
    HJ_TRY(hj_check_path(path, caller));
    const char *name = name_in(path);
    HJ_REQUIRE(stem_length(name) > 0 && strcmp(name + stem_length(name), extension) == 0,
               "%s: path is '%.200s'; it must be a name that ends in .pvd", caller, path);
    HJ_REQUIRE(strlen(name) <= LONGEST_NAME, "%s: the file's name is too long", caller);
    HJ_TRY(check_characters(name, caller));
    *index = (hj_index){0};
    snprintf(index->path, sizeof index->path, "%s", path);
    return HEJIIM_OK;
}

void hj_index_part_path(const hj_index *index, int frame, hj_part part, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%.*s%s/%s_%05d.%s", stem_length(index->path), index->path,
             frames_suffix, parts[part].name, frame, parts[part].extension);
}

/* Needs the C locale. */
static void format_line(const hj_index *index, int frame, double t, hj_part part,
                        char line[LINE_SIZE])
{
    char path[PATH_MAX];
    hj_index_part_path(index, frame, part, path);
    line += sprintf(line, "%s%.17g\" part=\"%d\" name=\"%s\" file=\"", line_start, t, part,
                    parts[part].name);
    for (const char *c = path + (name_in(index->path) - index->path); *c; c++)
        line += sprintf(line, strchr("&<>\"", *c) ? "&#%d;" : "%c", *c);
    sprintf(line, "\"/>\n");
}

/* The host's locale may have a decimal comma. Only this thread's is changed, and then put back. */
static locale_t enter_c_locale(void)
{
    const locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return c ? uselocale(c) : (locale_t)0;
}

static void leave_c_locale(locale_t hosts)
{
    if (hosts)
        freelocale(uselocale(hosts));
}

hejiim_status hj_index_write(const hj_index *index)
{
    hj_output out;
    hj_output_open(&out, index->path, true);
    hj_output_print(&out, "%s", opening);
    const locale_t hosts = enter_c_locale();
    for (int frame = 0; frame < index->frames.count; frame++)
        for (hj_part part = 0; part < HJ_PARTS; part++)
            if (index->frames.at[frame].has[part]) {
                char line[LINE_SIZE];
                format_line(index, frame, index->frames.at[frame].t, part, line);
                hj_output_print(&out, "%s", line);
            }
    leave_c_locale(hosts);
    hj_output_print(&out, "%s", closing);
    return hj_output_commit(&out);
}

/* A line is understood only if it is exactly what would be written in its place. */
static hejiim_status take_line(hj_index *index, const char *line, bool *understood)
{
    const double t = strtod(line + strlen(line_start), NULL);
    const int count = index->frames.count;
    hj_frame *last = count ? &index->frames.at[count - 1] : NULL;
    char expected[LINE_SIZE];
    for (hj_part part = HJ_PART_FIELDS + 1; last && part < HJ_PARTS; part++) {
        format_line(index, count - 1, last->t, part, expected);
        if (strcmp(line, expected) == 0) {
            *understood = last->has[part] = true;
            return HEJIIM_OK;
        }
    }
    format_line(index, count, t, HJ_PART_FIELDS, expected);
    *understood = strcmp(line, expected) == 0 && isfinite(t) && (!last || t > last->t);
    if (*understood)
        HJ_APPEND(index->frames, (hj_frame){.t = t, .has[HJ_PART_FIELDS] = true});
    return HEJIIM_OK;
}

static hejiim_status parse(hj_index *index, FILE *file)
{
    char line[LINE_SIZE] = "";
    bool understood = fread(line, 1, strlen(opening), file) > 0 && strcmp(line, opening) == 0;
    while (understood && fgets(line, sizeof line, file) &&
           strncmp(line, line_start, strlen(line_start)) == 0)
        HJ_TRY(take_line(index, line, &understood));
    if (!understood || strncmp(line, closing, strcspn(closing, "\n")) != 0)
        return HJ_FAIL(
            HEJIIM_ERROR_FORMAT,
            "'%.300s' is not a series as libhejiim leaves it, so it cannot be continued; "
            "remove it, or choose another path",
            index->path);
    return HEJIIM_OK;
}

hejiim_status hj_index_read(hj_index *index)
{
    struct stat found;
    if (stat(index->path, &found) != 0 && errno == ENOENT) {
        index->frames.count = 0;
        return HEJIIM_OK;
    }
    FILE *file;
    HJ_TRY(hj_open_to_read(index->path, &file));
    hj_index read = *index;
    memset(&read.frames, 0, sizeof read.frames);
    const locale_t hosts = enter_c_locale();
    const hejiim_status status = parse(&read, file);
    leave_c_locale(hosts);
    fclose(file);
    free(status == HEJIIM_OK ? index->frames.at : read.frames.at);
    if (status == HEJIIM_OK)
        *index = read;
    return status;
}

hejiim_status hj_index_clear_rest(const hj_index *index)
{
    char path[PATH_MAX];
    HJ_TRY(hj_index_write(index));
    for (int frame = index->frames.count, removed = 1; removed > 0; frame++) {
        removed = 0;
        for (hj_part part = 0; part < HJ_PARTS; part++) {
            hj_index_part_path(index, frame, part, path);
            removed += unlink(path) == 0;
        }
    }
    snprintf(path, sizeof path, "%.*s%s", stem_length(index->path), index->path, frames_suffix);
    if (mkdir(path, 0777) != 0 && errno != EEXIST)
        return HJ_FAIL(HEJIIM_ERROR_FILE, "cannot make '%.300s': %s", path, strerror(errno));
    return HEJIIM_OK;
}
