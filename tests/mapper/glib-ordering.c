/* Tells ThreadSanitizer of the ordering that GLib promises, which it cannot see: GLib is not
 * instrumented, and its locks are futexes. The linker sends our calls through here, as meson.build
 * asks, and the real function still does the work. */
#include <gio/gio.h>
#include <sanitizer/tsan_interface.h>

#define WRAP(name)                                                                                 \
    __typeof__(name) real_##name __asm__("__real_" #name);                                         \
    __typeof__(name) wrap_##name __asm__("__wrap_" #name)

/* For the same reason, what GLib does to its own memory is not judged. */
const char *suppress(void) __asm__("__tsan_default_suppressions");
const char *suppress(void)
{
    return "called_from_lib:libglib-2.0.so\n"
           "called_from_lib:libgobject-2.0.so\n"
           "called_from_lib:libgio-2.0.so\n";
}

WRAP(g_mutex_lock);
void wrap_g_mutex_lock(GMutex *mutex)
{
    real_g_mutex_lock(mutex);
    __tsan_acquire(mutex);
}

WRAP(g_mutex_unlock);
void wrap_g_mutex_unlock(GMutex *mutex)
{
    __tsan_release(mutex);
    real_g_mutex_unlock(mutex);
}

WRAP(g_cond_wait);
void wrap_g_cond_wait(GCond *condition, GMutex *mutex)
{
    __tsan_release(mutex);
    real_g_cond_wait(condition, mutex);
    __tsan_acquire(mutex);
}

WRAP(g_once_init_enter);
gboolean wrap_g_once_init_enter(volatile void *location)
{
    gboolean is_first = real_g_once_init_enter(location);
    __tsan_acquire((void *)location);
    return is_first;
}

WRAP(g_once_init_leave);
void wrap_g_once_init_leave(volatile void *location, gsize result)
{
    __tsan_release((void *)location);
    real_g_once_init_leave(location, result);
}

typedef struct {
    GOnce *once;
    GThreadFunc work;
    gpointer data;
} FirstCall;

static gpointer work_once(gpointer data)
{
    const FirstCall *call = data;
    gpointer result = call->work(call->data);
    __tsan_release((void *)&call->once->status); /* which g_once() reads before it calls GLib */
    return result;
}

WRAP(g_once_impl);
gpointer wrap_g_once_impl(GOnce *once, GThreadFunc work, gpointer data)
{
    gpointer result = real_g_once_impl(once, work_once, &(FirstCall){once, work, data});
    __tsan_acquire((void *)&once->status);
    return result;
}

/* Every holder's use of a box precedes its clearing by the last. */

static _Thread_local GDestroyNotify next_clear;

static void clear_box(gpointer box)
{
    __tsan_acquire(box);
    next_clear(box);
}

WRAP(g_atomic_rc_box_release_full);
void wrap_g_atomic_rc_box_release_full(gpointer box, GDestroyNotify clear)
{
    __tsan_release(box);
    next_clear = clear;
    real_g_atomic_rc_box_release_full(box, clear_box);
}

/* What precedes the pushing of an item precedes the work on it. */

static void work_on_item(gpointer item, gpointer work)
{
    __tsan_acquire(item);
    ((GFunc)work)(item, NULL);
}

WRAP(g_thread_pool_new);
GThreadPool *wrap_g_thread_pool_new(GFunc work, gpointer data, int threads, gboolean exclusive,
                                    GError **error)
{
    g_assert_null(data);
    return real_g_thread_pool_new(work_on_item, (gpointer)work, threads, exclusive, error);
}

WRAP(g_thread_pool_push);
gboolean wrap_g_thread_pool_push(GThreadPool *pool, gpointer item, GError **error)
{
    __tsan_release(item);
    return real_g_thread_pool_push(pool, item, error);
}

/* The same for a task, whose result in turn precedes its callback. */

static void work_on_task(GTask *task, gpointer object, gpointer data, GCancellable *cancellable)
{
    __tsan_acquire(task);
    ((GTaskThreadFunc)g_object_get_data(G_OBJECT(task), "work"))(task, object, data, cancellable);
}

WRAP(g_task_run_in_thread);
void wrap_g_task_run_in_thread(GTask *task, GTaskThreadFunc work)
{
    g_object_set_data(G_OBJECT(task), "work", (gpointer)work);
    __tsan_release(task);
    real_g_task_run_in_thread(task, work_on_task);
}

WRAP(g_task_return_boolean);
void wrap_g_task_return_boolean(GTask *task, gboolean result)
{
    __tsan_release(task);
    real_g_task_return_boolean(task, result);
}

WRAP(g_task_return_error);
void wrap_g_task_return_error(GTask *task, GError *error)
{
    __tsan_release(task);
    real_g_task_return_error(task, error);
}

WRAP(g_task_propagate_boolean);
gboolean wrap_g_task_propagate_boolean(GTask *task, GError **error)
{
    __tsan_acquire(task);
    return real_g_task_propagate_boolean(task, error);
}
