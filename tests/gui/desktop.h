/* The real program on a display of its own, driven by xdotool and watched through its pixels. */
#pragma once

#include <gio/gio.h>

/* The main window, which has the top left corner of the screen. */
#define SW_WINDOW_WIDTH 1200
#define SW_WINDOW_HEIGHT 760

typedef struct SwDesktop SwDesktop;

typedef struct {
    int left, top, right, bottom;
} SwRegion;

typedef struct {
    guint count;
    int x, y; /* of the first, in reading order */
} SwPixelMatches;

typedef gboolean (*SwColourTest)(int red, int green, int blue);

typedef enum {
    SW_LAUNCH_GL,
    SW_LAUNCH_GL_ES,
    SW_LAUNCH_NO_GL,
    SW_LAUNCH_TRACED, /* without OpenGL too; for choosers and drops, where GTK itself leaks */
} SwLaunch;

/* Whether Xvfb and xdotool are installed. */
gboolean sw_desktop_is_available(void);

/* Call after sw_test_init(). One at a time. */
SwDesktop *sw_desktop_new(void);
void sw_desktop_free(SwDesktop *desktop);

/* Has this process use the display too. Call it before GTK is initialised. */
void sw_desktop_enter(SwDesktop *desktop);

/* Any warning ends the program, and so fails the test. `file` may be NULL. */
void sw_desktop_launch(SwDesktop *desktop, const char *file, SwLaunch how);

/* Quits by the keyboard, and checks the exit status. */
void sw_desktop_quit(SwDesktop *desktop);

/* Runs xdotool with arguments quoted as for a shell. */
void sw_desktop_do(SwDesktop *desktop, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Whether a window whose title matches is on the screen. */
gboolean sw_desktop_has(SwDesktop *desktop, const char *pattern);

/* Waits for a window whose title matches, and gives it the keyboard. */
void sw_desktop_focus(SwDesktop *desktop, const char *pattern);

/* Picks up one file, or two, from another program, and leaves the first button down. */
void sw_desktop_start_drag(SwDesktop *desktop, const char *first, const char *second);

SwPixelMatches sw_desktop_match(SwDesktop *desktop, SwRegion region, SwColourTest test);

/* Sleeps briefly. Fails the test after `deadline`, or if the program has ended. */
void sw_desktop_pause(SwDesktop *desktop, gint64 deadline, const char *awaited);

#define sw_desktop_await(desktop, condition)                                                       \
    for (gint64 deadline_ = g_get_monotonic_time() + 2 * G_TIME_SPAN_MINUTE; !(condition);)        \
    sw_desktop_pause(desktop, deadline_, #condition)

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwDesktop, sw_desktop_free)
