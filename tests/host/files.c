/* What a host has arranged for a path, its links and its rights, outlasts a save to it. */
#include "../io/scene.h"

#include <sys/stat.h>
#include <unistd.h>

static scene saved;

static void set_up(void)
{
    enter_scratch();
    saved = scene_create((recipe){0});
}

static void tear_down(void)
{
    scene_destroy(&saved);
    leave_scratch();
}

static struct stat status_of(const char *path)
{
    struct stat found;
    ck_assert_msg(lstat(path, &found) == 0, "there is no %s", path);
    return found;
}

START_TEST(links_stay_and_lead_to_a_file_that_did_not_exist)
{
    /* The second link is relative to its own directory, and not to the working one. */
    ck_assert(!mkdir("store", 0777) && !symlink("store/b", "a") && !symlink("new", "store/b"));
    for (int again = 0; again < 2; again++) {
        OK(hejiim_checkpoint_save(saved.checkpoint, "a"));
        ck_assert(S_ISLNK(status_of("a").st_mode) && S_ISLNK(status_of("store/b").st_mode));
    }
    scene restored = scene_create((recipe){0});
    OK(hejiim_checkpoint_restore(restored.checkpoint, "store/new"));
    scene_destroy(&restored);
}
END_TEST

START_TEST(a_link_that_leads_nowhere_is_refused_and_stays)
{
    ck_assert(!symlink("loop", "loop") && !symlink("/no/such/directory", "astray"));
    FAILS(hejiim_checkpoint_save(saved.checkpoint, "loop"), HEJIIM_ERROR_FILE, "symbolic links");
    FAILS(hejiim_checkpoint_save(saved.checkpoint, "astray"), HEJIIM_ERROR_FILE, "No such file");
    ck_assert(S_ISLNK(status_of("loop").st_mode) && S_ISLNK(status_of("astray").st_mode));
}
END_TEST

START_TEST(a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_rights)
{
    const mode_t modes[] = {0600, 0666, 0440}, mask = umask(027);
    OK(hejiim_checkpoint_save(saved.checkpoint, "a"));
    ck_assert_int_eq(status_of("a").st_mode & 0777, 0640);
    if (geteuid() == 0) /* only root can give a file away */
        ck_assert_int_eq(chown("a", 1, 2), 0);
    const struct stat before = status_of("a");
    for (size_t k = 0; k < sizeof modes / sizeof *modes; k++) {
        ck_assert_int_eq(chmod("a", modes[k]), 0);
        OK(hejiim_checkpoint_save(saved.checkpoint, "a"));
        const struct stat after = status_of("a");
        ck_assert_int_eq(after.st_mode & 0777, modes[k]);
        ck_assert(after.st_uid == before.st_uid && after.st_gid == before.st_gid);
    }
    umask(mask);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, links_stay_and_lead_to_a_file_that_did_not_exist);
    tcase_add_test(tests, a_link_that_leads_nowhere_is_refused_and_stays);
    tcase_add_test(tests, a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_rights);
}
