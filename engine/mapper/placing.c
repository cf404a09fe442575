#include "mapper/placing.h"

#include "base/error.h"
#include "base/i18n.h"

void sw_placing_follow(SwDraft *draft)
{
}

gboolean sw_placing_edit(SwProject *project, SwDraft *draft, const SwEdit *edit, GError **error)
{
    return sw_fail(error, SW_ERROR_UNSUPPORTED, sw_project_get_path(project),
                   _("a map cannot be placed yet"));
}
