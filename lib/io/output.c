#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

hejiim_status hj_check_path(const char *path, const char *caller)
{
    enum { LONGEST = PATH_MAX - 64 };
    HJ_REQUIRE(path, "%s: path is null", caller);
    HJ_REQUIRE(*path, "%s: path is empty", caller);
    HJ_REQUIRE(strnlen(path, LONGEST) < LONGEST, "%s: path is too long", caller);
    return HEJIIM_OK;
}

static const char not_regular[] = "it is not a regular file";

static bool is_special(const char *path)
{
    struct stat found;
    return stat(path, &found) == 0 && !S_ISREG(found.st_mode);
}

hejiim_status hj_open_to_read(const char *path, FILE **file)
{
    const bool special = is_special(path);
    *file = special ? NULL : fopen(path, "rb");
    if (!*file)
        return HJ_FAIL(HEJIIM_ERROR_FILE, "cannot read '%.300s': %s", path,
                       special ? not_regular : strerror(errno));
    return HEJIIM_OK;
}

static void expect(hj_output *out, bool success)
{
    if (!success && !out->error)
        out->error = errno ? errno : EIO;
}

static bool is_writing(const hj_output *out)
{
    return out->file && !out->error;
}

/* Follows links, even to a file that does not exist yet, which realpath() cannot. Gives an errno.
 */
static int follow_links(const char *path, char target[PATH_MAX])
{
    enum { MOST_LINKS = 40 }; /* as in Linux */
    snprintf(target, PATH_MAX, "%s", path);
    for (int links = 0; links <= MOST_LINKS; links++) {
        char next[PATH_MAX];
        const ssize_t length = readlink(target, next, sizeof next);
        if (length <= 0)
            return 0;
        const char *slash = strrchr(target, '/');
        const size_t directory = slash && next[0] != '/' ? slash + 1 - target : 0;
        if (directory + length >= PATH_MAX)
            return ENAMETOOLONG;
        memcpy(target + directory, next, length);
        target[directory + length] = '\0';
    }
    return ELOOP;
}

/*
 * Gives a file the owner, group and mode of the one it will replace, as far as this user and the
 * file system allow. The rights of a group that cannot be kept are not handed to another.
 */
static void inherit_rights(int file, const struct stat *old)
{
    const bool same_group =
        fchown(file, old->st_uid, old->st_gid) == 0 || fchown(file, (uid_t)-1, old->st_gid) == 0;
    const mode_t others = old->st_mode & S_IRWXO;
    const mode_t group = old->st_mode & (same_group ? S_IRWXG : others << 3);
    fchmod(file, (old->st_mode & S_IRWXU) | group | others);
}

static void create_partial(hj_output *out)
{
    struct stat old;
    const bool replaces = stat(out->target, &old) == 0;
    unlink(out->partial); /* left by a run that was killed */
    const int file =
        open(out->partial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, replaces ? 0600 : 0666);
    expect(out, file >= 0);
    if (file < 0)
        return;
    if (replaces)
        inherit_rights(file, &old);
    out->file = fdopen(file, "wb");
    expect(out, out->file);
    if (!out->file) {
        close(file);
        unlink(out->partial);
    }
}

void hj_output_open(hj_output *out, const char *path, bool writes)
{
    *out = (hj_output){.path = path};
    if (!writes)
        return;
    /* Renaming would replace a device or a link itself, where the user means what is behind it. */
    if (is_special(path)) {
        out->fault = not_regular;
        return;
    }
    out->error = follow_links(path, out->target);
    if (snprintf(out->partial, sizeof out->partial, "%s.partial", out->target) >= PATH_MAX)
        out->error = ENAMETOOLONG;
    if (!out->error)
        create_partial(out);
}

void hj_output_write(hj_output *out, const void *bytes, size_t size)
{
    if (is_writing(out))
        expect(out, fwrite(bytes, 1, size, out->file) == size);
}

void hj_output_print(hj_output *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (is_writing(out))
        expect(out, vfprintf(out->file, format, arguments) >= 0);
    va_end(arguments);
}

void hj_output_rewind(hj_output *out)
{
    if (is_writing(out))
        expect(out, fseek(out->file, 0, SEEK_SET) == 0);
}

/* Makes the new name outlast a power cut. Not every file system can, and the file is whole anyway.
 */
static void sync_directory(char *path)
{
    const int directory = open(dirname(path), O_RDONLY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
}

static void put_in_place(hj_output *out)
{
    expect(out, fflush(out->file) == 0);
    expect(out, fsync(fileno(out->file)) == 0 || errno == EINVAL);
    expect(out, fclose(out->file) == 0);
    out->file = NULL;
    if (!out->error)
        expect(out, rename(out->partial, out->target) == 0);
    if (out->error)
        unlink(out->partial);
    else
        sync_directory(out->target);
}

hejiim_status hj_output_commit(hj_output *out)
{
    if (out->file)
        put_in_place(out);
    if (out->fault || out->error)
        return HJ_FAIL(HEJIIM_ERROR_FILE, "cannot write '%.300s': %s", out->path,
                       out->fault ? out->fault : strerror(out->error));
    return HEJIIM_OK;
}
