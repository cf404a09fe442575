#include "base/i18n.h"

#include <locale.h>

void sw_i18n_init(void)
{
    /* Lets programs that run from the build folder find the catalogues there. */
    const char *folder = g_getenv("SCANWEAVE_LOCALE_DIR");

    setlocale(LC_ALL, "");
    bindtextdomain(GETTEXT_PACKAGE, folder && *folder ? folder : SW_LOCALE_DIR);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
}
