/* How GTK composes the windows. */
#pragma once

/* Where OpenGL is done in software, has GTK compose with Cairo, and leaves OpenGL to the 3D view: a
 * frame then costs a third. GSK_RENDERER overrides this. Call once, after GTK is initialised and
 * before there is a window. */
void sw_choose_compositing(void);
