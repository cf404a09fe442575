/* Translation: gives _(), N_() and ngettext(). */
#pragma once

#include "config.h"

#include <glib/gi18n.h>

/* Adopts the user's locale and binds the message catalogue. Call first in main(). */
void sw_i18n_init(void);
